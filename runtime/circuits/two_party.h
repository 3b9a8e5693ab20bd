#pragma once

#include "garble/handshake.h"
#include "garble/transport.h"
#include "runtime/session.h"
#include "uop/wire_state.h"

namespace quintet::runtime {

// Alice garbles and Bob evaluates. An input is a little-endian integer; it is not copied, and the
// caller wipes it.
struct PartyOptions {
  uop::Party party = uop::Party::Alice;
  Bytes input;  // for every run, unless there are `inputs`
  EngineOptions engine;
  Budget budget;  // the fuel is for each run, and the time for all together
  // Makes every key predictable. Neither the command line nor the C API can set it.
  std::optional<u64> test_seed;
  std::span<const Bytes> inputs;  // one for each run, or one for all
  u64 runs = 0;  // that this party insists on; with 0 and a single input, the other party decides
  u64 protocol = garble::kNewestVersion;
};

struct PartyResult {
  std::span<const u32> outputs_of(u64 run) const {
    return std::span(outputs).subspan(run * (outputs.size() / runs), outputs.size() / runs);
  }

  std::vector<u32> outputs;  // this party's own, verified, run after run
  u64 runs = 1;
  uop::GateCounts gates;  // of one run, as a run in the clear counts them
  u64 and_gates = 0;      // garbled tables, in all runs
  u64 bytes_sent = 0;
  u64 bytes_received = 0;
  Stats stats;            // with the instructions of all runs
  uop::InputReads reads;  // of this party's input
};

// Throws an ErrorKind::Usage if the inputs, the runs and the protocol do not go together.
void check_party_options(const PartyOptions& options);

// The wire table of an instance. An ErrorKind::Usage if its format is not a circuit.
uop::WireState& wires_of(Instance& instance, const Format& format);
void require_circuit(const LoadedProgram& program);

// Plays one party to the end of the last run, and leaves no key or label in memory. Every failure
// throws, so there is no partial result; a budget that runs out or cancels is an ErrorKind::Limit.
PartyResult run_party(const LoadedProgram& program, const PartyOptions& options,
                      garble::Transport& transport);

struct TwoPartyResult {
  PartyResult alice, bob;
};

// Plays both parties in this process, the evaluator on a thread of its own. If both fail, throws
// the error of the one that failed first.
TwoPartyResult run_both_parties(const LoadedProgram& program, const PartyOptions& alice,
                                const PartyOptions& bob);

}  // namespace quintet::runtime
