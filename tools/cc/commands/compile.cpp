#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "tools/cli/flags.h"

namespace quintet::cli {
namespace {

constexpr const char* kCompiler = "quintet-cc";

std::vector<std::string> compiler_arguments(const Arguments& arguments) {
  const std::string_view output = *arguments.options.text("output");
  if (output.empty()) fail(ErrorKind::Usage, "--output needs the name of a file");
  const bool on_standard_output = output == "-" || output == "/dev/stdout";
  if (on_standard_output && (arguments.has("costs") || arguments.has("native"))) {
    fail(ErrorKind::Usage, "with --costs or --native, --output must be a file");
  }
  if (arguments.has("costs") && arguments.has("native")) {
    fail(ErrorKind::Usage, "--native makes no circuit, so it has no --costs");
  }
  std::vector<std::string> words = {kCompiler, fmt::format("--output={}", output)};
  for (const std::string_view flag : {"include", "define"}) {
    for (const std::string_view value : arguments.options.all(flag)) {
      words.push_back(fmt::format("--{}={}", flag, value));
    }
  }
  for (const std::string_view flag : {"costs", "native"}) {
    if (arguments.has(flag)) words.push_back(fmt::format("--{}", flag));
  }
  if (const std::optional<u64> steps = arguments.options.number("max-steps")) {
    words.push_back(fmt::format("--max-steps={}", *steps));
  }
  words.emplace_back("--");
  words.insert(words.end(), arguments.files.begin(), arguments.files.end());
  return words;
}

// The compiler is a program of its own, so that this one is free of LLVM. It replaces this process.
int compile(const Arguments& arguments, Console& /*console*/) {
  std::vector<std::string> words = compiler_arguments(arguments);
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  std::error_code unknown;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
  if (!unknown) execv((self.parent_path() / kCompiler).c_str(), pointers.data());
  execvp(kCompiler, pointers.data());
  if (errno != ENOENT) fail_with_errno("start", kCompiler);
  fail(ErrorKind::Usage,
       "compile needs the program {0}, beside this one or on the PATH; install the package {0}, "
       "or build quintet where LLVM and clang are installed",
       kCompiler);
}

}  // namespace

Command compile_command() {
  FlagGroup own{
      "Options",
      {{"output", "FILE", "Where to write the PCF2; - is standard output", false, true},
       {"include", "DIR", "Look for headers there too", true, false, 'I'},
       {"define", "NAME[=TEXT]", "Define a macro", true, false, 'D'},
       {"costs", "", "Print the AND gates by function and by source line"},
       {"native", "", "Build an ordinary program with cc instead, to debug in the clear"},
       {"max-steps", "N", "Give up on a program that runs for longer (default 4000000000)"}}};
  return {.name = "compile",
          .summary = "Compile C to a PCF2 circuit",
          .description =
              "The program reads its inputs with alice() and bob(), and shows results with "
              "output_alice() and output_bob(). <pcf.h> declares them. Loops need a public bound.",
          .files = Files::OneOrMore,
          .groups = {std::move(own)},
          .examples = {"quintet compile auction.c -o auction.pcf2",
                       "quintet compile auction.c -D BIDS=100 -o auction.pcf2 --costs"},
          .run = compile};
}

}  // namespace quintet::cli
