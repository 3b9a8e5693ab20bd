#pragma once

#include <algorithm>
#include <utility>

#include "uop/op.h"

namespace quintet::runtime {

// Hands a run its fuel in slices, between which the engine looks at the clock. A slice ends at each
// regular poll, and is short enough to take only milliseconds in the slowest block seen so far.
class FuelGauge {
 public:
  // `in_hand` is what the interpreter and compiled code draw on.
  FuelGauge(i64& in_hand, u32 poll_interval);

  void start(u64 fuel) {
    total_ = fuel;
    next_poll_ = interval_;
    granted_ = std::min({fuel, interval_, slice_});
    in_hand_ = static_cast<i64>(granted_);
  }

  // The instructions that are paid for, and how many more may be.
  u64 used() const { return granted_ - in_hand_; }
  u64 left() const { return total_ - used(); }

  // Takes in hand a slice, and `needed` more, as far as the next poll allows.
  void refill(u64 needed) {
    const u64 granted = std::min({total_, next_poll_, used() + slice_ + needed});
    in_hand_ += static_cast<i64>(granted - std::exchange(granted_, granted));
  }

  // Whether a regular poll must precede an instruction that has `completed` others before it.
  bool poll_is_due(u64 completed) const { return completed >= next_poll_ && completed < total_; }
  void note_poll() {
    if (used() >= next_poll_) next_poll_ = (used() / interval_ + 1) * interval_;
  }

  // Shortens the slices, this one too, if the block's instructions may be slow.
  void allow_for(const uop::Block& block);

 private:
  i64& in_hand_;
  u64 interval_;
  u64 slice_;
  u64 total_ = 0;
  u64 granted_ = 0;
  u64 next_poll_ = 0;
};

}  // namespace quintet::runtime
