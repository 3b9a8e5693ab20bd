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
  void end_run() { spent_ += CoarseClock::now() - started_; }

  bool allows_more(const Stats& stats) const {
    const std::chrono::duration<double> elapsed = spent_ + (CoarseClock::now() - started_);
    // Both are below the interpreter's time: the first if little is compiled, else the second.
    const double interpreting =
        std::max(elapsed.count() - stats.compile_seconds,
                 static_cast<double>(stats.jit_instructions) * kLeastSecondsPerInstruction);
    return stats.compile_seconds < kAllowanceSeconds + kShare * interpreting;
  }

 private:
  static constexpr double kAllowanceSeconds = 1.5e-3;
  static constexpr double kShare = 0.25;
  static constexpr double kLeastSecondsPerInstruction = 1.5e-9;

  CoarseClock::Time started_{};
  CoarseClock::Time spent_{};  // in earlier runs
};

}  // namespace quintet::runtime
