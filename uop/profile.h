#pragma once

#include <array>
#include <span>

#include "uop/machine.h"

namespace quintet::uop {

// What the interpreter has seen of one micro-op.
struct OpProfile {
  // One routine may serve several arrays, with cells between them that it never touches.
  static constexpr size_t kMostRanges = 4;

  // Takes in bytes that a Load or Store has reached, and makes their range the first.
  void add_access(Range range, const Machine& machine);
  // Takes in the number of bytes that a Put or CopyBytes has moved.
  void add_size(u64 bytes);

  // Apart from each other, and empty at the end. Sizes are kept as one range that holds them all.
  std::array<Range, kMostRanges> ranges;
  // How often the op has gone to the Guest: for a device, or because its condition held.
  u64 guest_calls = 0;
};

}  // namespace quintet::uop
