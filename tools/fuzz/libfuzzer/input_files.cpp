// Targets whose input is data, not a program.

#include "support/scratch_folder.h"
#include "tools/batch/journal.h"
#include "tools/batch/manifest.h"
#include "tools/cli/shell/botspeak_shell.h"
#include "tools/fuzz/libfuzzer/readers.h"
#include "tools/fuzz/libfuzzer/targets.h"

namespace quintet::libfuzzer {
namespace {

const ScratchFolder& folder() {
  static const ScratchFolder scratch;
  return scratch;
}

}  // namespace

void read_circuit_inputs(std::string_view input) {
  exercise(load("a.bristol", "2 102\n70 30 2\n2 1 0 70 100 AND\n2 1 69 99 101 XOR\n",
                {{"inputs", folder().write("input", input)}}));
}

void read_pin_levels(std::string_view input) {
  exercise(load("a.bs", "GET DIO[3]\nWAIT 4\nGET DIO[3]\nWAIT 4\nGET DIO[14]\n",
                {{"pins", folder().write("input", input)}}));
}

void read_manifest(std::string_view input) {
  batch::read_manifest(folder().write("input", input), [](const batch::JobPiece& piece) {
    piece([](const batch::Job& job) {
      if (batch::Job::unpack(job.pack()).pack() != job.pack())
        throw Finding("a job does not travel");
    });
  });
}

void read_batch_results(std::string_view input) {
  folder().write("results.jsonl", input);
  const batch::Journal journal(folder().path(""));
  journal.read([&](const batch::Journal::Record& record) { journal.has_outputs(record); });
}

// A blank line ends a batch.
void read_shell_input(std::string_view input) {
  StringOutput out;
  shell::BotSpeakShell shell({.limits = kLimits, .turn_instructions = 1000}, out);
  for (std::string_view rest = input; !rest.empty();) {
    const size_t end = std::min(rest.find("\n\n"), rest.size() - 1) + 1;
    shell.submit(std::string(rest.substr(0, end)));
    rest.remove_prefix(end);
  }
  reject_internal_error(out.text, input);
}

}  // namespace quintet::libfuzzer
