#include <algorithm>

#include "jit/passes/passes.h"

namespace quintet::jit {
namespace {

// A block does not wait for a predecessor that brings less than this share of its runs.
constexpr float kColdShare = 1.0F / 16;
// A successor falls through unless something else that is ready is this many times hotter.
constexpr float kFallThroughBonus = 4;

}  // namespace

Layout lay_out(const Function& function, bool by_frequency) {
  const Vector<Block>& blocks = function.blocks;
  Vector<u8> queued(blocks.size());
  Vector<u8> placed(blocks.size());
  const auto is_ready = [&](BlockId id) {
    const Block& block = blocks[id];
    return block.heads_loop || std::ranges::all_of(block.predecessors, [&](BlockId from) {
             return placed[from] != 0 || blocks[from].frequency < kColdShare * block.frequency;
           });
  };

  Layout layout;
  Vector<BlockId> ready{0};
  while (!ready.empty()) {
    const auto score = [&](BlockId id) {
      if (!by_frequency) return -static_cast<float>(id);
      const bool follows = !layout.empty() && (blocks[layout.back()].successors[0] == id ||
                                               blocks[layout.back()].successors[1] == id);
      return blocks[id].frequency * (follows ? kFallThroughBonus : 1);
    };
    const auto best = std::ranges::max_element(ready, {}, score);
    const BlockId id = *best;
    ready.erase(best);
    layout.push_back(id);
    placed[id] = 1;
    for (const BlockId successor : function.successors_of(blocks[id])) {
      if (queued[successor] != 0 || !is_ready(successor)) continue;
      queued[successor] = 1;
      ready.push_back(successor);
    }
  }
  return layout;
}

}  // namespace quintet::jit
