#include "runtime/circuits/export.h"
#include "support/output_file.h"
#include "tools/cli/reported_command.h"

namespace quintet::cli {
namespace {

void report_circuit(const runtime::ExportedCircuit& circuit, Report& report) {
  const auto list = [&](std::string_view key, std::span<const u64> widths) {
    constexpr std::string_view kOwners[] = {"alice", "bob", "both"};
    report.key(key).begin_object();
    for (size_t i = 0; i < widths.size(); ++i) report.key(kOwners[i]).unsigned_integer(widths[i]);
    report.end();
  };
  list("input_bits", circuit.input_bits);
  list("output_bits", circuit.output_bits);
  report.key("stats").begin_object();
  report_counts(circuit.stats, report);
  report.key("gates").unsigned_integer(circuit.gates);
  report.key("and_gates").unsigned_integer(circuit.and_gates);
  report.key("wires").unsigned_integer(circuit.wires);
  report.end();
}

int run_export(const Arguments& arguments, Console& console) {
  const std::string path(*arguments.options.text("output"));
  const bool on_standard_output = path == "-" || path == "/dev/stdout";
  if (on_standard_output && arguments.has("json")) {
    fail(ErrorKind::Usage, "--output cannot share standard output with --json");
  }
  check_output_path(path, arguments.files[0]);
  const runtime::EngineOptions engine = read_engine_options(arguments);
  runtime::Budget budget = read_budget(arguments);
  budget.poll = [] { return !InterruptGuard::interrupted(); };

  ReportedCommand command(arguments, console);
  return command.run([&](const runtime::LoadedProgram& program) {
    const InterruptGuard guard;
    OutputFile file(path);
    const runtime::ExportedCircuit circuit = runtime::export_circuit(program, engine, budget, file);
    file.commit();
    if (command.print_json([&](Report& report) { report_circuit(circuit, report); })) return;
    if (on_standard_output) return;
    console.text().print("{}: {} gates, {} of them AND, on {} wires\n", path, circuit.gates,
                         circuit.and_gates, circuit.wires);
  });
}

}  // namespace

Command export_command() {
  FlagGroup own{"Options",
                {{"output", "FILE", "Where to write it; - is standard output", false, true},
                 format_flag(),
                 json_flag()}};
  return {.name = "export",
          .summary = "Write a circuit as Bristol Fashion",
          .description =
              "Writes the gates that are left once everything public is folded away. The inputs "
              "are Alice's and then Bob's, and so are the outputs.",
          .groups = {std::move(own), budget_flags(), engine_flags(), limit_flags()},
          .examples = {"quintet export sum.pcf2 -o sum.txt"},
          .run = run_export};
}

}  // namespace quintet::cli
