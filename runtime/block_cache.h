#pragma once

#include <memory>
#include <unordered_map>

#include "interp/interpreter.h"
#include "support/output.h"

namespace quintet::jit {
struct CompiledRegion;
}

namespace quintet::runtime {

struct CachedNode : interp::ThreadedNode {
  std::shared_ptr<jit::CompiledRegion> compiled;  // the region that starts here
  u64 compiled_instructions = 0;                  // run by it
  u32 compilations = 0;
  bool cautious = false;  // a check that was moved out of its loop has kept failing
  std::string declined;   // why it was not compiled
};

// The blocks that a run has reached, lowered on demand. It is bounded: when full, it starts again.
class BlockCache {
 public:
  BlockCache(uop::Guest& guest, bool verify, Output* listing)
      : guest_(guest), verify_(verify), listing_(listing) {}

  CachedNode* find(uop::Location location) const;
  // These may drop every node, which changes generation(). What the Guest throws passes through.
  CachedNode& add(uop::Location location);
  // The start of a block, for when fuel is short. It is linked to nothing, and lasts until the
  // next.
  CachedNode& shortened(uop::Location location, u32 most_instructions);

  void drop_all();
  u64 generation() const { return generation_; }
  const Vector<std::unique_ptr<CachedNode>>& nodes() const { return nodes_; }

 private:
  using Entry = std::pair<const uop::Location, CachedNode*>;

  std::unique_ptr<CachedNode> lower(uop::Location location, u32 most_instructions);

  uop::Guest& guest_;
  bool verify_;
  Output* listing_;
  Vector<std::unique_ptr<CachedNode>> nodes_;
  std::unordered_map<uop::Location, CachedNode*, std::hash<uop::Location>, std::equal_to<>,
                     Allocator<Entry>>
      by_location_;
  std::unique_ptr<CachedNode> shortened_;
  size_t ops_ = 0;
  // It starts small, which suits code that runs once, and grows when dropped code comes back.
  size_t most_ops_ = size_t{1} << 14;
  Vector<uop::Location> dropped_samples_;
  u64 generation_ = 0;
};

}  // namespace quintet::runtime
