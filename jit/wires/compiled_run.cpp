#include "jit/wires/compiled_run.h"

#include "jit/netlist/prepare.h"
#include "jit/wires/translation.h"

namespace quintet::jit::wires {

CompiledRun::CompiledRun(Trace trace, uop::WireState& state, const Target& target, CodeCache& cache,
                         std::string_view name)
    : counts_(trace.counts),
      length_(trace.length),
      scratch_count_(static_cast<u32>(trace.scratch_bits.size())) {
  const Vector<AliasGroup> groups = find_alias_groups(trace);
  pinned_op_ = trace.pinned_op;
  anchor_count_ = static_cast<u32>(groups.size()) + 1;
  if (target.dump != nullptr) {
    target.dump->print("; {}: {} wire ops, {} public gates, {} wires in {} groups\n", name,
                       trace.length, trace.gates.size(), trace.cells.size(), groups.size());
  }
  if (trace.has_secret_part()) {
    if (target.dump != nullptr) target.dump->write(to_string(trace.netlist));
    netlist_ = prepare(trace.netlist, *state.domain(), target, cache, name);
    if (!netlist_) throw Declined{Declined::Why::Unsuitable, "secret gates go one at a time here"};
  }
  Function function = translate(trace, groups, target);
  code_ = assemble(function, target, cache, name);
}

void CompiledRun::run_netlist(const Context& context, uop::SecretDomain& domain) const {
  for (u32 i = 0; i < scratch_count_; ++i) {
    domain.assign(1 + i, uop::Literal::constant((context.scratch_bits[i / 32] >> i % 32 & 1) != 0));
  }
  netlist_->run(std::span(context.anchors).first(anchor_count_));
}

}  // namespace quintet::jit::wires
