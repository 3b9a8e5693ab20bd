#pragma once

#include "jit/backend/target.h"
#include "jit/wires/context.h"
#include "jit/wires/trace.h"

namespace quintet::jit::wires {

// One version of a run of wire ops: machine code for the host's part, which first checks that the
// table is as the trace found it, and a netlist for the secret part.
class CompiledRun {
 public:
  // Throws Declined.
  CompiledRun(Trace trace, uop::WireState& state, const Target& target, CodeCache& cache,
              std::string_view name);

  // False, with nothing changed, if this version does not fit. Passes on what the domain throws.
  bool run(Context& context, uop::WireState& state) const {
    if (code_.entry<u64(Context*)>()(&context) != kDone) return false;
    if (netlist_) run_netlist(context, *state.domain());
    state.counts.all += counts_.all;
    state.counts.non_xor += counts_.non_xor;
    return true;
  }

  u32 length() const { return length_; }
  std::optional<u32> pinned_op() const { return pinned_op_; }
  size_t code_bytes() const { return code_.size(); }
  size_t netlist_bytes() const { return netlist_ ? netlist_->footprint() : 0; }

 private:
  void run_netlist(const Context& context, uop::SecretDomain& domain) const;

  Code code_;
  std::unique_ptr<uop::PreparedNetlist> netlist_;
  uop::GateCounts counts_;
  u32 length_;
  std::optional<u32> pinned_op_;
  u32 anchor_count_ = 0;
  u32 scratch_count_;
};

}  // namespace quintet::jit::wires
