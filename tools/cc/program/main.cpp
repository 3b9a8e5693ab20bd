// quintet-cc, the program behind `quintet compile`. docs/internals/compiler.md follows its steps.
#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "support/output_file.h"
#include "support/printable.h"
#include "tools/cc/analysis/analysis.h"
#include "tools/cc/back/costs.h"
#include "tools/cc/back/lowering.h"
#include "tools/cc/back/passes.h"
#include "tools/cc/back/writer.h"
#include "tools/cc/front/import.h"
#include "tools/cc/ir/diagnostic.h"
#include "tools/cc/ir/passes.h"
#include "tools/cc/program/toolchain.h"

namespace quintet::cc {
namespace {

constexpr int kRefused = static_cast<int>(ErrorKind::Program);
constexpr u64 kDefaultWireTable = u64{1} << 24;

void print_error(std::string_view text) { std::fputs(printable(text).c_str(), stderr); }

void check_paths(const Options& options) {
  for (const std::string& file : options.files) {
    if (file == "-") continue;
    if (access(file.c_str(), R_OK) != 0) fail_with_errno("read", file);
    if (std::filesystem::is_directory(file)) fail(ErrorKind::Usage, "{} is a folder", file);
    check_output_path(options.output, file);
  }
}

Code translate(Program& program, const Options& options) {
  inline_functions(program);
  for (Function& function : program.functions) shape_control_flow(function);
  Code code = lower(program, analyse(program, options.most_steps));
  eliminate_dead_code(code);
  outline_pieces(code);
  for (Routine& routine : code.routines) allocate_wires(routine);
  return code;
}

void warn_if_large(const Code& code) {
  u64 wires = code.memory_wires;
  for (const Routine& routine : code.routines) wires += routine.frame_wires + 2 * kWordBits;
  if (wires <= kDefaultWireTable) return;
  print_error(fmt::format("quintet: warning: the variables are large; run with --max-wires {}\n",
                          std::bit_ceil(wires)));
}

int compile(const Options& options) {
  check_paths(options);
  if (options.native) return build_natively(options) ? 0 : kRefused;
  const auto modules = compile_to_bitcode(options);
  if (!modules) return kRefused;

  Program program;
  import_bitcode(*modules, program);
  const Code code = translate(program, options);
  warn_if_large(code);
  OutputFile file(options.output);
  write_pcf2(code, file);
  file.commit();
  if (options.costs) {
    StringOutput costs;
    print_costs(program, code, costs);
    Stream out(STDOUT_FILENO, "standard output");
    out.write(printable(costs.text));
    out.flush();
  }
  return 0;
}

}  // namespace
}  // namespace quintet::cc

int main(int count, char** words) {
  using namespace quintet;
  try {
    return cc::compile(cc::parse_options(count, words));
  } catch (const cc::Diagnostic& diagnostic) {
    cc::print_error(diagnostic.what());
    return cc::kRefused;
  } catch (const std::exception& failure) {
    const auto* error = dynamic_cast<const Error*>(&failure);
    cc::print_error(std::string("quintet: ") + failure.what() + '\n');
    return static_cast<int>(error != nullptr ? error->kind : ErrorKind::Usage);
  }
}
