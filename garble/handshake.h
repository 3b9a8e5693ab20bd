#pragma once

#include "garble/channel.h"
#include "uop/secret_domain.h"

// What the parties agree on before any secret is used.
namespace quintet::garble {

// It changes with anything that changes the bytes on the wire, the folding of gates included.
constexpr u32 kNewestVersion = 2;
constexpr u64 kMostRuns = u64{1} << 28;

// Exchanges and compares the version, the roles and the program. The garbler's greeting stays in
// the channel's buffer, so that more can travel with it.
void greet(Channel& channel, uop::Party party, u32 version, const Digest& program);

// What a party asks for in version 2.
struct Terms {
  u64 runs = 0;           // 0 is as many as the other party asks for, or else one
  u64 has_one_input = 1;  // for all of the runs; otherwise it has one for each
  u64 memory_bytes = 0;   // the most that it would keep of the evaluator's input labels
};

struct Agreement {
  u64 runs;
  u64 memory_bytes;
};

// The same for both parties; so is the error if there can be none.
Agreement agree(const Terms& garblers, const Terms& evaluators);

}  // namespace quintet::garble
