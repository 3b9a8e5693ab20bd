#include "frontends/text.h"
#include "tools/cli/help.h"
#include "tools/cli/parser.h"
#include "tools/cli/process.h"

namespace quintet::cli {
namespace {

Command command_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const CommandEntry& entry : all_commands()) {
    if (entry.name == name) return entry.build();
    names.push_back(entry.name);
  }
  const bool like_a_file = name.find_first_of("./") != std::string_view::npos;
  fail(ErrorKind::Usage, "unknown command '{}'{}\n'quintet --help' lists the commands.", name,
       like_a_file ? fmt::format("; did you mean 'run {}'?", name) : suggestion(name, names));
}

int dispatch(std::span<const char* const> words, Console& console) {
  if (words.empty()) {
    print_overview(console.err());
    return static_cast<int>(ErrorKind::Usage);
  }
  const std::string_view first = words[0];
  if (first == "--version") {
    console.out().write("quintet " QUINTET_VERSION "\n");
  } else if (first == "help" && words.size() > 1) {
    print_help(command_named(words[1]), console.out());
  } else if (first == "help" || first == "--help" || first == "-h") {
    print_overview(console.out());
  } else {
    const Command command = command_named(first);
    const auto arguments = parse_arguments(command, words.subspan(1));
    if (arguments) {
      console.warn(arguments->warnings);
      return command.run(*arguments, console);
    }
    print_help(command, console.out());
  }
  return 0;
}

}  // namespace
}  // namespace quintet::cli

int main(int count, char** words) {
  return quintet::cli::run_process(count, words, quintet::cli::dispatch);
}
