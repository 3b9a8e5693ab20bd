#pragma once

#include "uop/machine.h"

namespace quintet::uop {

// A block in the graph that a run has discovered, with what the interpreter has seen of it.
struct Node {
  // Where a computed jump has gone.
  struct Target {
    u64 offset;
    Node* node;
    u64 times;
  };
  static constexpr size_t kMostTargets = 64;
  // In `touched`: the op has reached a device or passed the end of memory.
  static constexpr u32 kOutside = ~u32{0};

  u32 cost = 0;     // block.instructions, kept beside the counters
  u32 ordinal = 0;  // in order of discovery, so a loop's head comes before the rest of it
  u64 runs = 0;
  u64 times_taken = 0;
  Node* taken = nullptr;  // null until control has gone that way
  Node* next = nullptr;
  Vector<Target> targets;
  Vector<Range> touched;  // by op: the hull of what a Load or Store has reached
  Block block;
};

}  // namespace quintet::uop
