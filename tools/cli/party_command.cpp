#include "tools/cli/party_command.h"

#include <unistd.h>

#include "frontends/pcf2/output_printer.h"
#include "garble/network.h"
#include "runtime/circuits/party_inputs.h"
#include "runtime/circuits/two_party.h"
#include "tools/cli/reported_command.h"

namespace quintet::cli {
namespace {

using uop::Party;

void read_inputs(const Arguments& arguments, runtime::PartyInputs& inputs) {
  const auto text = arguments.options.text("input");
  const auto one_path = arguments.options.text("input-file");
  const auto many_path = arguments.options.text("inputs");
  const int given = text.has_value() + one_path.has_value() + many_path.has_value();
  if (given == 0 && inputs.takes_no_bits()) return inputs.add_integer({}, "");
  if (given != 1) {
    fail(ErrorKind::Usage,
         "give this party's input with either --input or --input-file, or its inputs with "
         "--inputs");
  }
  if (text) return inputs.add_text(*text, "--input");

  const std::string path(one_path ? *one_path : *many_path);
  garble::SecretBytes content = garble::read_secret_file(path);
  const size_t count = inputs.add_lines(content, path);
  if (many_path && count == 0) {
    fail(ErrorKind::Usage, "{}: expected an input for each run, a line each", path);
  }
  if (one_path && count != 1) {
    fail(ErrorKind::Usage, "{}: expected one input, found {}{}", path, count,
         count > 1 ? "; for a run on each line, give --inputs" : "");
  }
}

void check_standard_input(const Arguments& arguments) {
  int readers = arguments.files[0] == "-" ? 1 : 0;
  for (const char* flag : {"input-file", "inputs", "psk-file"}) {
    if (arguments.options.text(flag) == "-") ++readers;
  }
  if (readers > 1) fail(ErrorKind::Usage, "only one file can come from standard input");
}

runtime::PartyOptions read_party_options(Party party, const Arguments& arguments) {
  runtime::PartyOptions options{.party = party, .engine = read_engine_options(arguments)};
  options.budget.fuel = read_budget(arguments).fuel;
  if (arguments.has("protocol"))
    options.protocol = 1 + arguments.options.choice("protocol", {"1", "2"});
  if (const std::optional<u64> runs = arguments.options.number("runs")) {
    if (*runs == 0) fail(ErrorKind::Usage, "--runs must be above zero");
    options.runs = *runs;
  }
  return options;
}

garble::NetworkOptions read_network_options(Party party, const Arguments& arguments) {
  garble::NetworkOptions network;
  network.address = *arguments.options.text(party == Party::Alice ? "listen" : "connect");
  if (const auto path = arguments.options.text("psk-file")) {
    network.key = garble::derive_preshared_key(garble::read_secret_file(std::string(*path)));
  }
  network.insecure = arguments.has("insecure");
  network.timeout = read_seconds(arguments, "timeout").value_or(network.timeout);
  return network;
}

std::unique_ptr<garble::Transport> meet(Party party, const garble::NetworkOptions& network,
                                        Console& console) {
  if (party == Party::Bob) return garble::connect(network);
  garble::Listener listener(network);
  if (isatty(STDERR_FILENO) == 1 || network.address.ends_with(":0")) {
    console.err().print("waiting for the evaluator on {}\n", listener.address());
    console.flush();
  }
  return listener.accept();
}

std::string_view name_of(Party party) { return party == Party::Alice ? "alice" : "bob"; }

// With `as_list`, even a single run is reported as a list of runs.
void report_result(Party party, const runtime::PartyResult& result,
                   const pcf2::OutputPrinter& printer, bool as_list, Report& report) {
  const auto report_run = [&](u64 run) {
    printer.report_words(report, party, result.outputs_of(run));
    printer.report_values(report, result.outputs_of(run));
  };
  if (as_list || result.runs > 1) {
    report.key("runs").begin_list();
    for (u64 run = 0; run < result.runs; ++run) {
      report.begin_object();
      report_run(run);
      report.end();
    }
    report.end();
  } else {
    report_run(0);
  }
  report.key("gates").unsigned_integer(result.gates.all);
  report.key("non_xor_gates").unsigned_integer(result.gates.non_xor);
  report.key("stats").begin_object();
  report_counts(result.stats, report);
  report.key("and_gates").unsigned_integer(result.and_gates);
  report.key("bytes_sent").unsigned_integer(result.bytes_sent);
  report.key("bytes_received").unsigned_integer(result.bytes_received);
  report.end();
}

void summarize(Party party, const runtime::PartyResult& result, const pcf2::OutputPrinter& printer,
               Output& out) {
  for (u64 run = 0; run < result.runs; ++run) {
    if (result.runs > 1) out.print("run {} ", run + 1);
    out.print("{}:{}\n", name_of(party),
              result.outputs.empty() ? " no output" : printer.line(result.outputs_of(run)));
  }
  out.print("{} AND gates, {} bytes sent, {} received\n", result.and_gates, result.bytes_sent,
            result.bytes_received);
}

}  // namespace

std::vector<FlagGroup> party_flags(Flag address) {
  address.required = true;
  FlagGroup own{
      "Options",
      {{"input", "VALUE",
        "This party's input: hex digits, +N or -N in decimal, or a list. Other users of the "
        "machine can see a command line"},
       {"input-file", "FILE", "Read the input from a file instead, or with - from standard input"},
       {"inputs", "FILE",
        "Run once for each line of this file, all in one connection. A party with a single input "
        "uses it in every run"},
       {"runs", "N",
        "Refuse any other number of runs. Without it, a party with a single input does as many as "
        "the other asks for"},
       format_flag(),
       json_flag()}};
  FlagGroup notation{"Values", {}, true};
  for (const OptionSpec& option : {pcf2::Notation::kRadixOption, pcf2::Notation::kShowOption,
                                   pcf2::Notation::kBitOrderOption}) {
    notation.flags.push_back({option.name, option.value_name, std::string(option.help)});
  }
  FlagGroup connection{
      "Connection",
      {std::move(address),
       {"psk-file", "FILE", "Use TLS 1.3 with this pre-shared key, of at least 16 bytes"},
       {"insecure", "", "Allow an address other than loopback without a key"},
       {"protocol", "VERSION", "2 (the default), or 1 for a party that has not been upgraded"},
       {"timeout", "SECONDS",
        fmt::format("Give up on the other party after waiting this long (default {})",
                    garble::NetworkOptions{}.timeout)}}};
  FlagGroup limits = limit_flags();
  limits.flags.push_back({"fuel", "N", "Guest instructions in each run"});
  return {std::move(own), std::move(notation), std::move(connection), engine_flags(),
          std::move(limits)};
}

int play_party(Party party, const Arguments& arguments, Console& console) {
  check_standard_input(arguments);
  garble::NetworkOptions network = read_network_options(party, arguments);
  network.log = &console.err();
  runtime::PartyOptions options = read_party_options(party, arguments);

  ReportedCommand command(arguments, console);
  return command.run([&](const runtime::LoadedProgram& program) {
    runtime::require_circuit(program);
    const pcf2::Notation notation(program.options);
    const pcf2::OutputPrinter printer(program.program->header(), notation);
    runtime::PartyInputs inputs(program.program->header(), notation, party);
    read_inputs(arguments, inputs);
    const std::vector<Bytes> each = inputs.all();
    options.inputs = each;
    runtime::check_party_options(options);

    const runtime::PartyResult result =
        runtime::run_party(program, options, *meet(party, network, console));
    console.warn(inputs.warnings(result.reads));
    const auto fields = [&](Report& report) {
      report_result(party, result, printer, arguments.has("inputs"), report);
    };
    if (!command.print_json(fields)) summarize(party, result, printer, console.out());
  });
}

}  // namespace quintet::cli
