#pragma once

#include <map>

#include "jit/region/compiler.h"
#include "runtime/block_cache.h"
#include "runtime/executor.h"

namespace quintet::runtime {

// Owns the compiled regions, and the links between them. Nothing here may be called while compiled
// code is running.
class RegionTable {
 public:
  struct Found {
    CachedNode& root;
    jit::Exit& exit;
  };

  // The tag for the next region that is added. Throws Declined if there are too many.
  u32 next_tag() const;
  void add(CachedNode& root, std::unique_ptr<jit::CompiledRegion> region);
  // The exit that gave this result, in whichever region the links led to.
  Found find(u32 result) const {
    CachedNode& root = *roots_[result / jit::kMostExits];
    return {root, root.compiled->exits[result % jit::kMostExits]};
  }

  // Makes the exit jump straight to the compiled code of `target`.
  void link(jit::Exit& exit, const uop::Node& target);
  void discard(CachedNode& root);
  // The roots of the regions of which `condition` holds.
  template <typename Condition>
  Vector<CachedNode*> roots_if(Condition condition) const {
    Vector<CachedNode*> found;
    for (CachedNode* const root : roots_) {
      if (root != nullptr && condition(*root->compiled)) found.push_back(root);
    }
    return found;
  }

  // Those of discarded regions too.
  std::vector<Transition> transitions() const;

 private:
  using Tally = std::map<std::tuple<uop::Location, bool, std::string_view>, u64>;
  static void add_counts(const jit::CompiledRegion& region, Tally& tally);

  // By tag, and null where there is none.
  Vector<CachedNode*> roots_;
  Vector<std::unique_ptr<jit::CompiledRegion>> regions_;
  Vector<u32> vacant_;
  Vector<jit::Exit*> linked_;
  Tally of_discarded_;
};

}  // namespace quintet::runtime
