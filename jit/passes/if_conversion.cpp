// A branch whose two arms are short, harmless and meet again becomes straight code that runs both.
// The profile cannot say how predictable a branch is, so the rarer arm's share stands in for that.

#include <algorithm>

#include "jit/passes/passes.h"

namespace quintet::jit {
namespace {

// In simple instructions, several of which run in a cycle.
constexpr float kCostOfMisprediction = 80;
constexpr float kCostOfDivision = 12;
constexpr float kCostOfChoosingReal = 16;
constexpr float kUnaffordable = 1e6;
constexpr size_t kLongestJoinToAbsorb = 40;

float cost_to_speculate(const Inst& inst) {
  if (effect_of(inst.opcode) != Effect::Pure && !inst.speculable) return kUnaffordable;
  const bool slow =
      inst.opcode == Opcode::Div || inst.opcode == Opcode::Rem || inst.opcode == Opcode::Sqrt;
  return slow ? kCostOfDivision : 1;
}

class Diamond {
 public:
  Diamond(Function& function, BlockId top)
      : function_(function), top_(top), arms_(function.blocks[top].successors) {}

  bool is_worth_flattening() const {
    if (arms_[1] == kNoBlock) return false;
    for (const BlockId arm : arms_) {
      if (function_[block(arm).terminator].opcode != Opcode::Jump) return false;
    }
    if (block(arms_[0]).successors[0] != block(arms_[1]).successors[0]) return false;

    const float total = block(arms_[0]).frequency + block(arms_[1]).frequency;
    const float rarer = std::min(block(arms_[0]).frequency, block(arms_[1]).frequency) / total;
    float cost = 0;
    for (const BlockId arm : arms_) {
      const float wasted = 1 - block(arm).frequency / total;
      for (const Value value : block(arm).code) {
        const float one = cost_to_speculate(function_[value]);
        cost += one == kUnaffordable ? one : wasted * one;
      }
    }
    for (const Value phi : block(join()).phis) {
      if (inputs(phi)[position(0)] == inputs(phi)[position(1)]) continue;
      const Kind kind = function_[phi].kind;
      cost += kind == Kind::Int ? 1 : kind == Kind::Real ? kCostOfChoosingReal : kUnaffordable;
    }
    return cost <= rarer * kCostOfMisprediction;
  }

  void flatten() {
    const BlockId bottom = join();
    const std::array<size_t, 2> from{position(0), position(1)};
    for (const BlockId arm : arms_) take_code_of(arm);
    Vector<BlockId>& predecessors = block(bottom).predecessors;
    // A long join is left as it is, or a chain of diamonds would move its code again and again.
    const bool absorbs_join =
        predecessors.size() == 2 && block(bottom).code.size() <= kLongestJoinToAbsorb;
    for (const Value phi : block(bottom).phis) {
      Vector<Value>& all = inputs(phi);
      if (absorbs_join) {
        const Inst chosen = choice(phi, all[from[0]], all[from[1]]);
        function_[phi] = chosen;
        block(top_).code.push_back(phi);
        continue;
      }
      if (all[from[0]] != all[from[1]]) {
        all[from[0]] = add_inst(choice(phi, all[from[0]], all[from[1]]));
      }
      all.erase(all.begin() + from[1]);
    }
    predecessors[from[0]] = top_;
    predecessors.erase(predecessors.begin() + from[1]);
    take_ending_of(arms_[0]);
    block(arms_[1]) = {};
    if (!absorbs_join) return;
    take_code_of(bottom);
    take_ending_of(bottom);
  }

 private:
  Block& block(BlockId id) const { return function_.blocks[id]; }
  BlockId join() const { return block(arms_[0]).successors[0]; }
  Vector<Value>& inputs(Value phi) const { return function_.phi_inputs[function_[phi].number]; }

  size_t position(size_t arm) const {
    const Vector<BlockId>& all = block(join()).predecessors;
    return std::find(all.begin(), all.end(), arms_[arm]) - all.begin();
  }

  Value add_inst(const Inst& inst) {
    function_.insts.push_back(inst);
    const auto value = static_cast<Value>(function_.insts.size() - 1);
    if (inst.opcode != Opcode::Const) block(top_).code.push_back(value);
    return value;
  }

  // A 64-bit value as another plus a constant, unless it is to stay whole.
  std::pair<Value, u64> split_sum(Value value, Value unless) const {
    const Inst& sum = function_[value];
    const bool splits = value != unless && sum.opcode == Opcode::Add && sum.kind == Kind::Int &&
                        size_of(sum.type) == 8 && function_[sum.args[1]].opcode == Opcode::Const;
    return splits ? std::pair(sum.args[0], function_[sum.args[1]].number)
                  : std::pair(value, u64{0});
  }

  // Choosing what to add, as to the fuel, keeps the choice out of the chain from one trip to the
  // next.
  Inst choice(Value phi, Value if_holds, Value otherwise) {
    const auto [first, first_addend] = split_sum(if_holds, function_[otherwise].args[0]);
    const auto [second, second_addend] = split_sum(otherwise, function_[if_holds].args[0]);
    if (first != second || if_holds == otherwise) return select(phi, if_holds, otherwise);
    const Value one = add_inst({.kind = Kind::Int, .number = first_addend, .ones = first_addend});
    const Value other =
        add_inst({.kind = Kind::Int, .number = second_addend, .ones = second_addend});
    const Value addend = add_inst(select(phi, one, other));
    return {.opcode = Opcode::Add, .kind = Kind::Int, .block = top_, .args = {first, addend}};
  }

  Inst select(Value phi, Value if_holds, Value otherwise) const {
    Inst inst = function_[block(top_).terminator];
    inst.opcode = Opcode::Select;
    inst.kind = function_[phi].kind;
    inst.ones = function_[if_holds].ones | function_[otherwise].ones;
    inst.args[2] = if_holds;
    inst.args[3] = otherwise;
    return inst;
  }

  void take_code_of(BlockId other) {
    for (const Value value : block(other).code) {
      function_[value].block = top_;
      block(top_).code.push_back(value);
    }
  }

  // The other block is left empty and unreachable.
  void take_ending_of(BlockId other) {
    const Block taken = std::exchange(block(other), {});
    block(top_).terminator = taken.terminator;
    block(top_).successors = taken.successors;
    function_[taken.terminator].block = top_;
    for (const BlockId successor : function_.successors_of(taken)) {
      std::ranges::replace(block(successor).predecessors, other, top_);
    }
    for (Block& dominated : function_.blocks) {
      if (dominated.dominator == other) dominated.dominator = top_;
    }
  }

  Function& function_;
  BlockId top_;
  std::array<BlockId, 2> arms_;
};

}  // namespace

void convert_branches(Function& function) {
  // Backward, so that an inner diamond is flat by the time the one around it is looked at.
  for (auto top = static_cast<BlockId>(function.blocks.size()); top-- > 0;) {
    Diamond diamond(function, top);
    if (diamond.is_worth_flattening()) diamond.flatten();
  }
}

}  // namespace quintet::jit
