#pragma once

#include "jit/region/compiler.h"
#include "runtime/block_cache.h"
#include "runtime/wire_tiers.h"

namespace quintet::runtime {

// Decides what is compiled and when it is thrown away, and runs it.
class Tiering {
 public:
  Tiering(uop::Guest& guest, const EngineOptions& options, BlockCache& blocks, Stats& stats);

  WireTiers* wires() const { return wires_.get(); }
  bool is_eager() const { return threshold_ == 0; }
  // Sets when a new block counts as hot.
  void set_threshold(CachedNode& node) const { node.tier_up_at = threshold_; }
  static u32 margin(const CachedNode& node) { return node.compiled ? node.compiled->margin : 0; }

  // Runs compiled code from the frame's node, which is hot, and moves the frame to where that ends.
  // Gives nothing if the block must be interpreted this time.
  std::optional<jit::Exit::Kind> run(interp::Frame& frame);
  // Throws what the guest threw during that run, if anything.
  void rethrow();

  void drop_stale_code() {
    if (guest_.machine().stale() == uop::Machine::Stale::CompiledCode) invalidate();
  }

 private:
  void compile(CachedNode& node);
  void learn_from(jit::Exit& exit, CachedNode& root);
  void invalidate();
  void drop_compiled_code();
  u64 back_off(const CachedNode& node) const;

  uop::Guest& guest_;
  EngineOptions options_;
  BlockCache& blocks_;
  Stats& stats_;
  u64 threshold_;
  u32 invalidations_ = 0;
  jit::CodeCache cache_;
  jit::Host host_;
  std::unique_ptr<WireTiers> wires_;
};

}  // namespace quintet::runtime
