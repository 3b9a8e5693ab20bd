#pragma once

#include <algorithm>

#include "runtime/executor.h"
#include "support/coarse_clock.h"

namespace quintet::runtime {

// Keeps compiling to a share of the time that interpreting alone would have taken, so that the
// default tier is never much slower than the interpreter, whatever the program goes on to do.
class CompileBudget {
 public:
  void start_run(CoarseClock::Time now) { started_ = now; }
  // A host may make very many short runs, so these are weighed without another look at the clock.
  void end_run(u64 instructions) { earlier_instructions_ += instructions; }

  bool allows_more(const Stats& stats) const {
    const std::chrono::duration<double> elapsed = CoarseClock::now() - started_;
    const u64 instructions = std::max(stats.jit_instructions, earlier_instructions_);
    // Both are below the interpreter's time: the first if little is compiled, else the second.
    const double interpreting =
        std::max(elapsed.count() - stats.compile_seconds,
                 static_cast<double>(instructions) * kLeastSecondsPerInstruction);
    return stats.compile_seconds < kAllowanceSeconds + kShare * interpreting;
  }

 private:
  static constexpr double kAllowanceSeconds = 1.5e-3;
  static constexpr double kShare = 0.25;
  static constexpr double kLeastSecondsPerInstruction = 1.5e-9;

  CoarseClock::Time started_{};
  u64 earlier_instructions_ = 0;
};

}  // namespace quintet::runtime
