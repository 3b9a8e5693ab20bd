#include "tools/cli/party_command.h"

#include <unistd.h>

#include "garble/network.h"
#include "runtime/circuits/two_party.h"
#include "tools/cli/reported_command.h"

namespace quintet::cli {
namespace {

using uop::Party;

garble::SecretBytes read_input(const Arguments& arguments) {
  const auto text = arguments.options.text("input");
  const auto path = arguments.options.text("input-file");
  if (text.has_value() == path.has_value()) {
    fail(ErrorKind::Usage, "give this party's input with either --input or --input-file");
  }
  if (text) return garble::parse_secret_hex(*text, "--input");
  const garble::SecretBytes content = garble::read_secret_file(std::string(*path));
  return garble::parse_secret_hex({reinterpret_cast<const char*>(content.data()), content.size()},
                                  *path);
}

void check_standard_input(const Arguments& arguments) {
  const int readers = (arguments.files[0] == "-") + (arguments.options.text("input-file") == "-") +
                      (arguments.options.text("psk-file") == "-");
  if (readers > 1) fail(ErrorKind::Usage, "only one file can come from standard input");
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

void report_result(Party party, const runtime::PartyResult& result, Report& report) {
  report.key(name_of(party)).begin_list();
  for (const u32 word : result.outputs) report.text(fmt::format("{:08x}", word));
  report.end();
  report.key("gates").unsigned_integer(result.gates.all);
  report.key("non_xor_gates").unsigned_integer(result.gates.non_xor);
  report.key("stats").begin_object();
  report_counts(result.stats, report);
  report.key("and_gates").unsigned_integer(result.and_gates);
  report.key("bytes_sent").unsigned_integer(result.bytes_sent);
  report.key("bytes_received").unsigned_integer(result.bytes_received);
  report.end();
}

void summarize(Party party, const runtime::PartyResult& result, Output& out) {
  out.print("{}:{}", name_of(party), result.outputs.empty() ? " no output" : "");
  for (const u32 word : result.outputs) out.print(" {:08x}", word);
  out.print("\n{} AND gates, {} bytes sent, {} received\n", result.and_gates, result.bytes_sent,
            result.bytes_received);
}

}  // namespace

std::vector<FlagGroup> party_flags(Flag address) {
  address.required = true;
  FlagGroup own{
      "Options",
      {{"input", "HEX", "This party's input. Other users of the machine can see a command line"},
       {"input-file", "FILE", "Read the input from a file instead, or with - from standard input"},
       format_flag(),
       json_flag()}};
  FlagGroup connection{
      "Connection",
      {std::move(address),
       {"psk-file", "FILE", "Use TLS 1.3 with this pre-shared key, of at least 16 bytes"},
       {"insecure", "", "Allow an address other than loopback without a key"},
       {"timeout", "SECONDS",
        fmt::format("Give up on the other party after waiting this long (default {})",
                    garble::NetworkOptions{}.timeout)}}};
  FlagGroup limits = limit_flags();
  limits.flags.push_back({"fuel", "N", "Guest instructions"});
  return {std::move(own), std::move(connection), engine_flags(), std::move(limits)};
}

int play_party(Party party, const Arguments& arguments, Console& console) {
  check_standard_input(arguments);
  const garble::SecretBytes input = read_input(arguments);
  garble::NetworkOptions network = read_network_options(party, arguments);
  network.log = &console.err();
  runtime::PartyOptions options{party, input, read_engine_options(arguments)};
  options.budget.fuel = read_budget(arguments).fuel;

  ReportedCommand command(arguments, console);
  return command.run([&](const runtime::LoadedProgram& program) {
    runtime::require_circuit(program);
    const runtime::PartyResult result =
        runtime::run_party(program, options, *meet(party, network, console));
    if (!command.print_json([&](Report& report) { report_result(party, result, report); })) {
      summarize(party, result, console.out());
    }
  });
}

}  // namespace quintet::cli
