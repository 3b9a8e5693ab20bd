// The parts of profiling that are too rare for a handler.

#include "interp/handlers.h"
#include "uop/arithmetic.h"

namespace quintet::interp {
namespace {

void observe_access(const uop::Op& op, uop::OpProfile& profile, const uop::Machine& machine) {
  const u64 address = machine.get(op.a) * op.scale + op.displacement;
  const u8 for_guest = uop::kDevice | (op.opcode == uop::Opcode::Store ? uop::kReadOnly : 0);
  const uop::Range range{static_cast<u32>(address), static_cast<u32>(address + op.access_size())};
  if (address + op.access_size() > machine.memory_size() ||
      (machine.watches(range) & for_guest) != 0) {
    ++profile.guest_calls;
  } else {
    profile.add_access(range, machine);
  }
}

}  // namespace

void observe(ThreadedNode& node, u32 op, const uop::Machine& machine) {
  const uop::Op& observed = node.block.ops[op];
  switch (observed.opcode) {
    case uop::Opcode::Load:
    case uop::Opcode::Store: return observe_access(observed, node.profiles[op], machine);
    case uop::Opcode::Put:
      if (observed.b.is_constant()) return;
      return node.profiles[op].add_size(machine.get(observed.b) * size_of(observed.a.type));
    case uop::Opcode::CopyBytes: return node.profiles[op].add_size(machine.get(observed.c));
    case uop::Opcode::HostCallIf:
      node.profiles[op].guest_calls += holds(observed.condition, observed.a.type,
                                             machine.get(observed.a), machine.get(observed.b));
      return;
    default: return;
  }
}

void ThreadedNode::add_target(u64 offset, uop::Node& target) {
  if (targets.size() == kMostTargets) return;
  if (target_index.empty()) target_index.assign(kTargetSlots, kNoTarget);
  u8 slot = first_target_slot(offset);
  for (; target_index[slot] != kNoTarget; ++slot) {
    if (targets[target_index[slot]].offset == offset) return;
  }
  targets.push_back({offset, &target, 1});
  target_index[slot] = static_cast<u8>(targets.size() - 1);
}

}  // namespace quintet::interp
