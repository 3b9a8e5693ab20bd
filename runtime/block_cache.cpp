#include "runtime/block_cache.h"

#include <algorithm>
#include <stdexcept>

#include "uop/builder.h"
#include "uop/printer.h"
#include "uop/verifier.h"

namespace quintet::runtime {
namespace {

using Stale = uop::Machine::Stale;

constexpr size_t kMostOpsEver = size_t{1} << 20;
constexpr size_t kMostSamples = 16;
// Keeps a block short enough for time limits, however many instructions one op stands for.
constexpr u32 kMostInstructions = u32{1} << 20;
constexpr unsigned kMostAttempts = 64;

}  // namespace

// A block may start inside an older one, as a loop's head does in the block that first ran into the
// loop. Its code is then as old as that block's, and so older than the rest of the loop.
u64 BlockCache::ordinal_for(const uop::Block& block) {
  const u32 ending =
      endings_.try_emplace(block.steps.back().location, endings_.size()).first->second;
  return u64{ending} << 32 | (kMostInstructions - block.instructions);
}

// Lowering may find that the block writes into code, its own included. The bytes are then marked as
// written for good, so a second attempt fetches them as it runs.
std::unique_ptr<CachedNode> BlockCache::lower(uop::Location location, u32 most_instructions) {
  uop::Machine& machine = guest_.machine();
  for (unsigned attempt = 0; attempt < kMostAttempts; ++attempt) {
    uop::Builder builder(machine, location, most_instructions);
    guest_.lower(location, builder);
    if (machine.stale() == Stale::AllCode) {
      drop_all();
      continue;
    }
    if (!builder.finished()) throw std::logic_error("a block was left unfinished");
    auto node = std::make_unique<CachedNode>();
    node->block = std::move(builder).finish();
    if (node->block.instructions > most_instructions) throw std::logic_error("a block is too long");
    if (options_.verify) {
      if (const std::string fault = uop::verify(node->block, machine); !fault.empty()) {
        throw std::logic_error(fault);
      }
    }
    interp::thread(*node, machine, options_.tier != Tier::Interp);
    return node;
  }
  throw std::logic_error("a block keeps invalidating itself");
}

CachedNode& BlockCache::add(uop::Location location) {
  if (std::find(dropped_samples_.begin(), dropped_samples_.end(), location) !=
      dropped_samples_.end()) {
    most_ops_ = std::min(4 * most_ops_, kMostOpsEver);
    dropped_samples_.clear();
  }
  if (ops_ > most_ops_) {
    if (dropped_samples_.size() == kMostSamples)
      dropped_samples_.erase(dropped_samples_.begin() + kMostSamples / 2);
    dropped_samples_.push_back(nodes_.back()->block.location);
    drop_all();
  }
  std::unique_ptr<CachedNode> lowered = lower(location, kMostInstructions);
  if (options_.listing != nullptr) uop::print(lowered->block, guest_, *options_.listing);
  CachedNode& node = *nodes_.emplace_back(std::move(lowered));
  node.ordinal = ordinal_for(node.block);
  table_.insert(node);
  ops_ += node.block.ops.size();
  return node;
}

CachedNode& BlockCache::shortened(uop::Location location, u32 most_instructions) {
  shortened_ = lower(location, most_instructions);
  return *shortened_;
}

void BlockCache::drop_all() {
  if (before_drop) before_drop();
  nodes_.clear();
  table_.clear();
  endings_.clear();
  shortened_.reset();
  ops_ = 0;
  ++generation_;
  guest_.machine().forget(Stale::AllCode);
  guest_.blocks_dropped();
}

}  // namespace quintet::runtime
