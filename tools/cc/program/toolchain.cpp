#include "tools/cc/program/toolchain.h"

#include <llvm/Config/llvm-config.h>

#include <filesystem>

#include "support/error.h"
#include "tools/cc/program/subprocess.h"

namespace quintet::cc {
namespace {

namespace fs = std::filesystem;
using Command = std::vector<std::string>;

// Where pcf.h is: beside an installed program, or in the build tree.
fs::path share_folder() {
  const fs::path home = fs::read_symlink("/proc/self/exe").parent_path();
  for (const char* relative : {QUINTET_CC_INSTALLED_SHARE, QUINTET_CC_BUILT_SHARE}) {
    if (fs::exists(home / relative / "pcf.h")) return fs::canonical(home / relative);
  }
  fail(ErrorKind::Usage, "cannot find pcf.h in {}", (home / QUINTET_CC_INSTALLED_SHARE).string());
}

// A compiler would take a name that starts with - for an option, and with @ for a file of them.
std::string as_operand(const std::string& path) {
  const bool is_special = path.starts_with('@') || (path.starts_with('-') && path.size() > 1);
  return is_special ? "./" + path : path;
}

// The dialect, which both kinds of build share.
Command command_for(const char* variable, const char* usual_compiler, const Command& preprocessor) {
  const char* chosen = std::getenv(variable);
  Command command = {chosen != nullptr && *chosen != '\0' ? chosen : usual_compiler, "-std=gnu17",
                     "-fwrapv", "-fsigned-char", "-O0"};
  command.insert(command.end(), preprocessor.begin(), preprocessor.end());
  command.insert(command.end(), {"-isystem", share_folder(), "-x", "c"});
  return command;
}

// clang-format off
constexpr const char* kClangFlags[] = {
    // It has the type sizes of 64-bit Linux, and passes structs plainly.
    "--target=wasm64",
    // Freestanding, except that main may end without a return.
    "-fno-builtin", "-nostdlibinc", "-U__STDC_HOSTED__", "-D__STDC_HOSTED__=0", "-D__QUINTET__",
    "-Wno-builtin-macro-redefined", "-Wno-main-return-type",
    // Each of these would give a circuit that may differ from the native build.
    "-Wuninitialized", "-Werror=implicit-function-declaration", "-Werror=unsequenced",
    "-Werror=shift-count-overflow", "-Werror=shift-count-negative", "-Werror=division-by-zero",
    "-Werror=array-bounds",
#if LLVM_VERSION_MAJOR >= 17
    // So that its messages look like ours.
    "-fno-diagnostics-show-line-numbers",
#endif
    "-Xclang", "-disable-O0-optnone", "-emit-llvm", "-c", "-o", "-"};
// clang-format on

std::optional<std::string> bitcode_of(const std::string& file, Command command) {
  command.insert(command.end(), std::begin(kClangFlags), std::end(kClangFlags));
  command.insert(command.end(), {"-isystem", share_folder() / "freestanding", file});
  return output_of(command);
}

}  // namespace

// The library has no line numbers, so its costs and errors go to its callers.
std::optional<std::vector<std::string>> compile_to_bitcode(const Options& options) {
  std::vector<std::string> modules;
  const auto add = [&](const std::string& file, const Command& flags) {
    std::optional<std::string> module =
        bitcode_of(file, command_for("QUINTET_CLANG", QUINTET_CLANG, flags));
    if (module) modules.push_back(std::move(*module));
    return module.has_value();
  };
  Command flags = options.preprocessor;
  flags.emplace_back("-gline-tables-only");
  for (const std::string& file : options.files) {
    if (!add(as_operand(file), flags)) return std::nullopt;
  }
  if (!add(share_folder() / "freestanding/library.c", {})) return std::nullopt;
  return modules;
}

bool build_natively(const Options& options) {
  Command command = command_for("CC", "cc", options.preprocessor);
  for (const std::string& file : options.files) command.push_back(as_operand(file));
  command.insert(command.end(),
                 {share_folder() / "native.c", "-g", "-o", as_operand(options.output)});
  return output_of(command).has_value();
}

}  // namespace quintet::cc
