#pragma once

#include "tools/cc/analysis/conditions.h"

namespace quintet::cc {

// The state of one pass over the program that all parts of the analysis share.
struct Pass {
  struct OpenCall {
    const Instruction* site;
    const Function* callee;
  };

  // Call after changing a decision that the pass has already acted on.
  void invalidate() {
    if (!is_stale) step_limit = std::min(step_limit, 2 * steps + kGraceSteps);
    is_stale = true;
  }
  bool is_out_of_steps() const { return steps > step_limit; }

  // A stale pass goes on for a while, since it is likely to find more to change.
  static constexpr u64 kGraceSteps = 100'000;

  u32 number = 0;
  u64 step_limit = 0;
  u64 steps = 0;
  bool is_stale = false;
  Conditions conditions;
  std::vector<OpenCall> calls;  // without main
};

}  // namespace quintet::cc
