#pragma once

#include <map>

#include "tools/cc/analysis/facts.h"

namespace quintet::cc {

// Chooses the few loops to write out in full: hot, short and straight ones. The runtime can overlap
// the ANDs of a run of gates, but a branch ends the run, so a carry chain in a loop of its own
// leaves most of the AES unit idle.
class Unrolling {
 public:
  struct Plan {
    BlockId latch;
    size_t exit;  // which of the header's edges leaves
    u64 turns;
  };

  explicit Unrolling(const Facts& facts);

  // Null if the block does not start such a loop.
  const Plan* plan_for(const Specialisation& copy, BlockId header) const {
    const auto found = plans_.find({copy.number, header});
    return found != plans_.end() ? &found->second : nullptr;
  }

 private:
  std::map<std::pair<u32, BlockId>, Plan> plans_;
};

}  // namespace quintet::cc
