#pragma once

#include "uop/profile.h"

namespace quintet::uop {

// A block in the graph that a run has discovered, with what the interpreter has seen of it.
struct Node {
  // Where a computed jump has gone.
  struct Target {
    u64 offset = 0;
    Node* node = nullptr;
    u64 times = 0;
  };
  static constexpr size_t kMostTargets = 64;

  u32 cost = 0;  // block.instructions, kept beside the counters
  u64 runs = 0;
  u64 times_taken = 0;
  Node* taken = nullptr;  // null until control has gone that way
  Node* next = nullptr;
  const void* entry = nullptr;  // where other compiled code jumps to, if a region starts here
  Vector<Target> targets;       // the first kMostTargets, which may be far from all
  Vector<OpProfile> profiles;   // by op; empty if none of them needs one
  // By when its code first ran, so a loop's head comes before the rest of it.
  u64 ordinal = 0;
  u32 compiled_copies = 0;   // how many times it stands in compiled code
  bool megamorphic = false;  // its computed jump has too many targets for any to be in line
  Block block;

  const OpProfile& profile_of(const Op& op) const { return profiles[&op - block.ops.data()]; }
};

}  // namespace quintet::uop
