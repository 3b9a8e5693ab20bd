#pragma once

#include <functional>
#include <memory>
#include <unordered_map>

#include "interp/interpreter.h"
#include "runtime/engine_options.h"

namespace quintet::jit {
struct CompiledRegion;
}

namespace quintet::runtime {

// How often each kind of speculation has failed in the code that starts at one node.
struct Setbacks {
  u8 addresses = 0;
  u8 hoisted_checks = 0;
  u8 floats = 0;
  u8 store_windows = 0;
};

struct CachedNode : interp::ThreadedNode {
  jit::CompiledRegion* compiled = nullptr;  // the region that starts here
  u64 compiled_instructions = 0;            // run by it
  u32 compilations = 0;
  Setbacks setbacks;
  u64 pardon_at = 0;     // the value of compiled_instructions at which they are forgotten
  std::string declined;  // why it was not compiled
};

// The blocks that a run has reached, lowered on demand. It is bounded: when full, it starts again.
class BlockCache {
 public:
  BlockCache(uop::Guest& guest, const EngineOptions& options) : guest_(guest), options_(options) {}

  CachedNode* find(uop::Location location) const {
    return static_cast<CachedNode*>(table_.find(location));
  }
  const uop::NodeTable& table() const { return table_; }
  // These may drop every node, which changes generation(). What the Guest throws passes through.
  CachedNode& add(uop::Location location);
  // The start of a block, for when fuel is short. It is linked to nothing, and lasts until the
  // next.
  CachedNode& shortened(uop::Location location, u32 most_instructions);

  void drop_all();
  u64 generation() const { return generation_; }
  const Vector<std::unique_ptr<CachedNode>>& nodes() const { return nodes_; }

  std::function<void()> before_drop;  // for whoever else points to the nodes

 private:
  using Ending = std::pair<const uop::Location, u32>;

  std::unique_ptr<CachedNode> lower(uop::Location location, u32 most_instructions);
  u64 ordinal_for(const uop::Block& block);

  uop::Guest& guest_;
  const EngineOptions& options_;
  Vector<std::unique_ptr<CachedNode>> nodes_;
  uop::NodeTable table_;
  // The places of the blocks' last steps, numbered in order of discovery.
  std::unordered_map<uop::Location, u32, std::hash<uop::Location>, std::equal_to<>,
                     Allocator<Ending>>
      endings_;
  std::unique_ptr<CachedNode> shortened_;
  size_t ops_ = 0;
  // It starts small, which suits code that runs once, and grows when dropped code comes back.
  size_t most_ops_ = size_t{1} << 14;
  Vector<uop::Location> dropped_samples_;
  u64 generation_ = 0;
};

}  // namespace quintet::runtime
