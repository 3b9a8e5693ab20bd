#include "tools/cli/party_command.h"

#include <unistd.h>

#include "garble/network.h"
#include "runtime/circuits/two_party.h"
#include "tools/cli/reported_command.h"

namespace quintet::cli {
namespace {

using uop::Party;

// This party's inputs: one for each run, or one for all.
class SecretInputs {
 public:
  explicit SecretInputs(const Arguments& arguments) {
    const auto text = arguments.options.text("input");
    const auto one_path = arguments.options.text("input-file");
    const auto many_path = arguments.options.text("inputs");
    if (text.has_value() + one_path.has_value() + many_path.has_value() != 1) {
      fail(ErrorKind::Usage,
           "give this party's input with either --input or --input-file, or its inputs with "
           "--inputs");
    }
    if (text) {
      add(*text, "--input");
    } else {
      const std::string path(one_path ? *one_path : *many_path);
      const garble::SecretBytes content = garble::read_secret_file(path);
      const std::string_view whole(reinterpret_cast<const char*>(content.data()), content.size());
      one_path ? add(whole, path) : add_lines(whole, path);
    }
    views_.assign(values_.begin(), values_.end());
  }

  std::span<const Bytes> all() const { return views_; }

 private:
  void add(std::string_view text, std::string_view origin) {
    values_.push_back(garble::parse_secret_hex(text, origin));
  }

  // Blank lines do not count.
  void add_lines(std::string_view text, std::string_view path) {
    constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
    if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
    for (u64 number = 1; !text.empty(); ++number) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      if (line.find_first_not_of(" \t\r") == std::string_view::npos) continue;
      add(line, fmt::format("{}:{}", path, number));
    }
    if (values_.empty())
      fail(ErrorKind::Usage, "{}: expected an input for each run, a line each", path);
  }

  std::vector<garble::SecretBytes> values_;
  std::vector<Bytes> views_;
};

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

void report_run(Party party, std::span<const u32> words, Report& report) {
  report.key(name_of(party)).begin_list();
  for (const u32 word : words) report.text(fmt::format("{:08x}", word));
  report.end();
}

// With `as_list`, even a single run is reported as a list of runs.
void report_result(Party party, const runtime::PartyResult& result, bool as_list, Report& report) {
  if (as_list || result.runs > 1) {
    report.key("runs").begin_list();
    for (u64 run = 0; run < result.runs; ++run) {
      report.begin_object();
      report_run(party, result.outputs_of(run), report);
      report.end();
    }
    report.end();
  } else {
    report_run(party, result.outputs, report);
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

void summarize(Party party, const runtime::PartyResult& result, Output& out) {
  for (u64 run = 0; run < result.runs; ++run) {
    if (result.runs > 1) out.print("run {} ", run + 1);
    out.print("{}:{}", name_of(party), result.outputs.empty() ? " no output" : "");
    for (const u32 word : result.outputs_of(run)) out.print(" {:08x}", word);
    out.write("\n");
  }
  out.print("{} AND gates, {} bytes sent, {} received\n", result.and_gates, result.bytes_sent,
            result.bytes_received);
}

}  // namespace

std::vector<FlagGroup> party_flags(Flag address) {
  address.required = true;
  FlagGroup own{
      "Options",
      {{"input", "HEX", "This party's input. Other users of the machine can see a command line"},
       {"input-file", "FILE", "Read the input from a file instead, or with - from standard input"},
       {"inputs", "FILE",
        "Run once for each line of this file, all in one connection. A party with a single input "
        "uses it in every run"},
       {"runs", "N",
        "Refuse any other number of runs. Without it, a party with a single input does as many as "
        "the other asks for"},
       format_flag(),
       json_flag()}};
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
  return {std::move(own), std::move(connection), engine_flags(), std::move(limits)};
}

int play_party(Party party, const Arguments& arguments, Console& console) {
  check_standard_input(arguments);
  const SecretInputs inputs(arguments);
  garble::NetworkOptions network = read_network_options(party, arguments);
  network.log = &console.err();
  runtime::PartyOptions options = read_party_options(party, arguments);
  options.inputs = inputs.all();
  runtime::check_party_options(options);

  ReportedCommand command(arguments, console);
  return command.run([&](const runtime::LoadedProgram& program) {
    runtime::require_circuit(program);
    const runtime::PartyResult result =
        runtime::run_party(program, options, *meet(party, network, console));
    const auto fields = [&](Report& report) {
      report_result(party, result, arguments.has("inputs"), report);
    };
    if (!command.print_json(fields)) summarize(party, result, console.out());
  });
}

}  // namespace quintet::cli
