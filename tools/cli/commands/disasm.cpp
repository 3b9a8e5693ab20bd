#include "tools/cli/flags.h"
#include "tools/cli/program_file.h"

namespace quintet::cli {
namespace {

constexpr u64 kDefaultFuel = 10'000'000;

// A block's micro-ops depend on the state in which control first reaches it, and most jump targets
// are data. So the only true listing comes from a run.
void list_micro_ops(const Arguments& arguments, const runtime::LoadedProgram& loaded, Output& out) {
  runtime::EngineOptions engine;
  engine.tier = runtime::Tier::Interp;
  engine.listing = &out;
  runtime::Session session(loaded, engine);
  session.run({.fuel = arguments.options.number("fuel").value_or(kDefaultFuel)});
  const auto error = session.error();
  if (error && error->kind == ErrorKind::Usage) throw Error(*error);
  if (error) out.print("; the run stopped early: {}\n", error->message);
}

int disassemble(const Arguments& arguments, Console& console) {
  const runtime::LoadedProgram loaded = load_program(arguments, console);
  if (arguments.has("uops")) {
    list_micro_ops(arguments, loaded, console.text());
  } else {
    loaded.program->disassemble(console.text());
  }
  return 0;
}

}  // namespace

Command disasm_command() {
  FlagGroup own{
      "Options",
      {format_flag(),
       core_flag(),
       {"uops", "", "Run the program unseen, and list the micro-ops of each block it reaches"},
       {"fuel", "N",
        fmt::format("End that run after N guest instructions (default {})", kDefaultFuel)}}};
  std::vector<FlagGroup> groups =
      with_format_flags({std::move(own)}, {OptionSpec::Role::Load, OptionSpec::Role::Run});
  groups.push_back(limit_flags());
  return {.name = "disasm",
          .summary = "List a program's instructions, or its micro-ops",
          .description = "A KSASM or PRU Speak listing assembles back to the same bytes.",
          .groups = std::move(groups),
          .examples = {"quintet disasm spec.dsg", "quintet disasm demo.ksbin > demo.ksasm",
                       "quintet disasm --uops loop.psc"},
          .run = disassemble};
}

}  // namespace quintet::cli
