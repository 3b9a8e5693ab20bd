#include <algorithm>

#include "tools/cc/back/passes.h"

namespace quintet::cc {
namespace {

using Kind = Op::Kind;

void sweep(const Code& code, Routine& routine) {
  std::vector<bool> live(routine.bundle_of.size()), kept(routine.ops.size());
  const auto is_needed = [&](const Op& op) {
    if (op.kind == Kind::Call && code.routines[op.immediate].has_effects) return true;
    bool needed = op.kind == Kind::Enter || (op.result.count == 0 && op.kind != Kind::Call);
    for_each_wire(op.result, [&](Wire wire) { needed |= live[wire]; });
    return needed;
  };
  // One pass backwards is enough, except for what goes round a loop.
  for (bool changed = true; changed;) {
    changed = false;
    for (size_t i = routine.ops.size(); i-- > 0;) {
      if (kept[i] || !is_needed(routine.ops[i])) continue;
      kept[i] = changed = true;
      for_each_read(routine.ops[i], [&](Wire wire) { live[wire] = true; });
    }
  }
  std::vector<Op> ops;
  for (size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    Op& op = ops.emplace_back(routine.ops[i]);
    if (op.kind != Kind::Split && op.kind != Kind::Load) continue;
    while (!live[op.result.first + op.result.count - 1]) --op.result.count;
  }
  routine.ops = std::move(ops);
}

}  // namespace

void eliminate_dead_code(Code& code) {
  std::vector<bool> called(code.routines.size());
  called[0] = true;
  for (std::vector<RoutineId> work = {0}; !work.empty();) {
    Routine& routine = code.routines[work.back()];
    work.pop_back();
    sweep(code, routine);
    for (const Op& op : routine.ops) {
      if (op.kind != Kind::Call || called[op.immediate]) continue;
      called[op.immediate] = true;
      work.push_back(op.immediate);
    }
  }
  for (RoutineId id = 0; id < called.size(); ++id) {
    if (!called[id]) code.routines[id].ops.clear();
  }
}

}  // namespace quintet::cc
