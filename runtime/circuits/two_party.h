#pragma once

#include "garble/transport.h"
#include "runtime/session.h"
#include "uop/wire_state.h"

namespace quintet::runtime {

// Alice garbles and Bob evaluates.
struct PartyOptions {
  uop::Party party = uop::Party::Alice;
  Bytes input;  // a little-endian integer; it is not copied, and the caller wipes it
  EngineOptions engine;
  Budget budget;
  // Makes every key predictable. Neither the command line nor the C API can set it.
  std::optional<u64> test_seed;
};

struct PartyResult {
  std::vector<u32> outputs;  // this party's own, verified
  uop::GateCounts gates;     // of the program, as a run in the clear counts them
  u64 and_gates = 0;         // garbled tables
  u64 bytes_sent = 0;
  u64 bytes_received = 0;
  Stats stats;
};

// The wire table of an instance. An ErrorKind::Usage if its format is not a circuit.
uop::WireState& wires_of(Instance& instance, const Format& format);
void require_circuit(const LoadedProgram& program);

// Plays one party to the end, and leaves no key or label in memory. Every failure throws, so there
// is no partial result; a budget that runs out or cancels is an ErrorKind::Limit.
PartyResult run_party(const LoadedProgram& program, const PartyOptions& options,
                      garble::Transport& transport);

struct TwoPartyResult {
  PartyResult alice, bob;
};

// Plays both parties in this process, Bob on a thread of his own. If both fail, throws the error of
// the one who failed first.
TwoPartyResult run_both_parties(const LoadedProgram& program, const PartyOptions& alice,
                                const PartyOptions& bob);

}  // namespace quintet::runtime
