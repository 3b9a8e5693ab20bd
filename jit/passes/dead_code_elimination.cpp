#include "jit/passes/passes.h"

namespace quintet::jit {

void remove_dead_code(Function& function) {
  Vector<u8> live(function.insts.size());
  Vector<Value> pending;
  const auto need = [&](Value value) {
    if (std::exchange(live[value], 1) == 0) pending.push_back(value);
  };
  for (const Block& block : function.blocks) {
    if (block.terminator != kNoValue) need(block.terminator);
    for (const Value value : block.code) {
      if (effect_of(function[value].opcode) == Effect::Acts) need(value);
    }
  }
  while (!pending.empty()) {
    const Inst& inst = function[pending.back()];
    pending.pop_back();
    function.for_each_use(inst, need, need);
    if (inst.opcode != Opcode::Phi) continue;
    for (const Value input : function.phi_inputs[inst.number]) need(input);
  }
  const auto is_dead = [&](Value value) { return live[value] == 0; };
  for (Block& block : function.blocks) {
    std::erase_if(block.phis, is_dead);
    std::erase_if(block.code, is_dead);
  }
}

}  // namespace quintet::jit
