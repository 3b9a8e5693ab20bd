#pragma once

#include <functional>

#include "tools/fuzz/state.h"

namespace quintet::fuzz {

// What stands for the secret wires of a circuit.
enum class Wires : u8 { Clear, Sliced, Garbled };
inline constexpr std::string_view kWiresNames[] = {"clear", "sliced", "garbled"};

// How the writes that a Host makes from polls are checked.
enum class Polls : u8 {
  Regular,   // both runs are polled at the same counts, and never by the clock
  Replayed,  // the interpreter is stopped wherever the other run was polled
  Constant,  // likewise, but the clock always says that a poll is due
};
inline constexpr std::string_view kPollsNames[] = {"regular", "replayed", "constant"};

// How a program is run beside the interpreter.
struct Trial {
  runtime::EngineOptions engine;
  u64 fuel = runtime::Executor::kNoFuelLimit;
  // Both runs stop at these instruction counts, in rising order, are compared, and go on.
  std::vector<u64> cuts;
  // Afterwards the engine is reset, and runs again in one piece with the code that it has.
  bool twice = false;
  Wires wires = Wires::Clear;
  u64 host = 0;  // the seed of a Host for each run, or 0 for none
  Polls polls = Polls::Regular;

  bool resident_only = false;  // see Run::compare
  bool wants_digest = false;
  // Called during long runs, with the count so far; false gives up.
  std::function<bool(u64 instructions)> poll;
};

struct Verdict {
  bool differs() const { return !mismatches.empty(); }
  bool agrees() const { return !differs() && !gave_up; }
  // Notes that any mismatches come from a later run, which was compared only at its end.
  void blame(std::string later_stage) {
    if (!differs()) return;
    stage = std::move(later_stage);
    agreed = 0;
  }

  std::vector<Mismatch> mismatches;
  std::string stage;  // in which they were found, if not in the first run
  u64 agreed = 0;     // the highest count at which the runs were seen to be equal
  u64 reached = 0;    // the count at which they were last compared
  bool gave_up = false;

  runtime::Outcome outcome = runtime::Outcome::Ready;  // the interpreter's
  std::optional<Error> error;
  runtime::Stats stats;  // of the other engine
  u64 digest = 0;
};

Verdict compare(const runtime::LoadedProgram& program, const Trial& trial);

// A guest instruction that has run.
struct Executed {
  u64 number = 0;  // from 1
  std::string place;
  std::string text;
};

struct Divergence {
  Verdict verdict;  // with the least fuel that shows a difference
  Executed first;   // the runs agree before it and differ after it
  // Compiled code runs whole blocks, so the cause can lie a little earlier. This is the last
  // instruction to have changed the first differing byte in the interpreter.
  std::optional<Executed> writer;
};

// Narrows down a verdict that differs, by running again from the start with less and less fuel.
Divergence locate(const runtime::LoadedProgram& program, Trial trial, Verdict verdict);

}  // namespace quintet::fuzz
