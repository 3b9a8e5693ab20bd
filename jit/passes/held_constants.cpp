#include <algorithm>

#include "jit/passes/passes.h"

namespace quintet::jit {

void hold_canon_constants(Function& function, std::span<const u64> patterns) {
  Vector<Value> canons;
  Kind widest = Kind::V128;
  for (const Block& block : function.blocks) {
    if (block.frequency <= 1) continue;
    for (const Value value : block.code) {
      if (function[value].opcode != Opcode::Canon) continue;
      canons.push_back(value);
      widest = std::max(widest, function[value].kind);
    }
  }
  const auto add = [&](const Inst& inst) {
    function.insts.push_back(inst);
    return static_cast<Value>(function.insts.size() - 1);
  };
  for (size_t i = 0; i < patterns.size() && !canons.empty(); ++i) {
    const Value pattern = add({.kind = Kind::Real, .number = patterns[i]});
    const Value held =
        add({.opcode = Opcode::Splat, .kind = widest, .type = Type::F64, .args = {pattern}});
    function.blocks[0].code.insert(function.blocks[0].code.begin(), held);
    for (const Value canon : canons) function[canon].args[i + 1] = held;
  }
}

}  // namespace quintet::jit
