#pragma once

#include "tools/fuzz/comparison.h"

namespace quintet::fuzz {

constexpr runtime::EngineOptions interpreter_for(const runtime::EngineOptions& engine) {
  return {.tier = runtime::Tier::Interp,
          .cpu = engine.cpu,
          .poll_interval = engine.poll_interval,
          .poll_milliseconds = engine.poll_milliseconds};
}

// Runs on to an instruction count. False if the trial has given up.
bool advance(Run& run, u64 count, const Trial& trial);
// Runs both through the trial's cuts, and stops at the first difference.
Verdict run_in_lockstep(Run& oracle, Run& subject, const Trial& trial);
// Resets the subject and runs it in one piece, to where the oracle is.
void run_again(const Run& oracle, Run& subject, const Trial& trial, Verdict& verdict);

}  // namespace quintet::fuzz
