#pragma once

#include "runtime/compile_budget.h"
#include "runtime/region_table.h"
#include "runtime/wire_tiers.h"

namespace quintet::runtime {

// Decides what is compiled and when it is thrown away, and runs it.
class Tiering {
 public:
  Tiering(uop::Guest& guest, const EngineOptions& options, BlockCache& blocks, Stats& stats,
          jit::Checkpoint checkpoint);

  WireTiers* wires() const { return wires_.get(); }
  const RegionTable& regions() const { return regions_; }
  CompileBudget& budget() { return budget_; }
  bool is_eager() const { return threshold_ == 0; }
  // Sets when a new block counts as hot.
  void set_threshold(CachedNode& node) const { node.tier_up_at = threshold_; }

  // Tries to compile the region that starts at a hot node.
  void tier_up(CachedNode& root);
  // Runs the compiled code of the frame's node, and moves the frame to where that ends. The exit is
  // a copy, since its region may be gone by then.
  jit::Exit run(interp::Frame& frame);
  // Throws what the guest threw during that run, if anything.
  void rethrow();

  void drop_stale_code() {
    if (guest_.machine().stale() == uop::Machine::Stale::CompiledCode) invalidate();
  }

 private:
  bool has_default_threshold() const {
    return options_.tier == Tier::Auto && options_.hot_threshold == 0;
  }
  bool should_wait(const CachedNode& root, float ops_per_entry) const;
  void compile(CachedNode& root);
  void install(CachedNode& root, std::unique_ptr<jit::CompiledRegion> region);
  u64 instructions_unfinished(const jit::Exit& exit) const;
  void learn_from(jit::Exit& exit, CachedNode& root);
  void invalidate();
  void deoptimise(const Vector<CachedNode*>& roots);
  u64 back_off(const CachedNode& node) const;

  uop::Guest& guest_;
  const EngineOptions& options_;
  Stats& stats_;
  u64 threshold_;
  CompileBudget budget_;
  jit::Checkpoint checkpoint_;
  jit::Target target_;
  jit::CodeCache cache_;
  jit::Host host_;
  RegionTable regions_;
  std::unique_ptr<WireTiers> wires_;
};

}  // namespace quintet::runtime
