// Only the carry keeps the turns of a loop apart. Run the body on whole words with the carry clear
// and with it set: that says for each turn whether it makes a carry, passes one on, stops one or
// inverts one. If none can invert, the host's adder finds all the carries at once; adders,
// subtractors, comparisons and tests for equality are all of this kind. Otherwise a parallel prefix
// does, in five steps. The body is then run once more, on the real carries.

#include "jit/wires/loop_words.h"

#include <algorithm>

namespace quintet::jit::wires {
namespace {

using From = BitLoop::Operand::From;

template <typename Word, typename Outside, typename Apply>
std::array<Word, BitLoop::kLongestBody> run_body(const BitLoop& loop, Word carry, Outside outside,
                                                 Apply apply) {
  std::array<Word, BitLoop::kLongestBody> results{};
  for (u32 i = 0; i < loop.body_size; ++i) {
    const auto operand = [&](u32 side) -> Word {
      const BitLoop::Operand source = loop.body[i].operands[side];
      if (source.from == From::Outside) return outside(i, side);
      return source.from == From::ThisTurn ? results[source.gate] : carry;
    };
    const Word a = operand(0), b = operand(1);
    results[i] = apply(loop.body[i].table, a, b);
  }
  return results;
}

// The carry out as truth tables over the distinct words that the body reads.
struct CarryRule {
  Vector<Value> inputs;
  u64 if_clear = 0;
  u64 if_set = 0;

  bool never_inverts() const { return (if_clear & ~if_set) == 0; }
};

std::optional<CarryRule> carry_rule(const BitLoop& loop, const OutsideWords& outside) {
  constexpr u64 kVariables[] = {0xAAAA'AAAA'AAAA'AAAA, 0xCCCC'CCCC'CCCC'CCCC,
                                0xF0F0'F0F0'F0F0'F0F0, 0xFF00'FF00'FF00'FF00,
                                0xFFFF'0000'FFFF'0000, 0xFFFF'FFFF'0000'0000};
  CarryRule rule;
  const auto variable = [&](u32 gate, u32 side) {
    const size_t index = std::ranges::find(rule.inputs, outside[gate][side]) - rule.inputs.begin();
    if (index == rule.inputs.size()) rule.inputs.push_back(outside[gate][side]);
    return kVariables[index % std::size(kVariables)];
  };
  const auto apply = [](uop::TruthTable table, u64 a, u64 b) {
    u64 result = 0;
    for (u32 row = 0; row < 4; ++row) {
      if ((table >> row & 1) != 0) result |= ((row & 1) != 0 ? a : ~a) & ((row & 2) != 0 ? b : ~b);
    }
    return result;
  };
  rule.if_clear = run_body(loop, u64{0}, variable, apply)[*loop.carry];
  rule.if_set = run_body(loop, ~u64{0}, variable, apply)[*loop.carry];
  if (rule.inputs.size() > std::size(kVariables)) return std::nullopt;
  return rule;
}

Value carries_of_sum(Value a, Value b, Value carry_in, Words& words) {
  const Value sum = words.binary(Opcode::Add, words.binary(Opcode::Add, a, b), carry_in);
  return words.exclusive_or(sum, words.exclusive_or(a, b));
}

// When the carry out is the majority of the carry in and two inputs, these are the addends.
std::optional<Value> carries_of_majority(const CarryRule& rule, Value carry_in, Words& words) {
  if (rule.inputs.size() != 2) return std::nullopt;
  const uop::GateForm both = uop::form_of(rule.if_clear & 0b1111);
  const uop::GateForm either = uop::form_of(rule.if_set & 0b1111);
  constexpr auto kAnd = uop::GateForm::Shape::And;
  if (both.shape != kAnd || both.invert || either.shape != kAnd || !either.invert ||
      both.invert_a == either.invert_a || both.invert_b == either.invert_b) {
    return std::nullopt;
  }
  const Value a = words.inverted_if(both.invert_a, rule.inputs[0]);
  return carries_of_sum(a, words.inverted_if(both.invert_b, rule.inputs[1]), carry_in, words);
}

// Each turn maps c to offset ^ (c & slope), and such maps compose into another of the same form.
Value carries_by_prefix(Value if_clear, Value if_set, Value carry_in, u32 turns, Words& words) {
  Value offset = words.binary(Opcode::Or, words.shifted_left(if_clear, 1), carry_in);
  Value slope = words.shifted_left(words.exclusive_or(if_clear, if_set), 1);
  for (int distance = 1; distance < static_cast<int>(turns); distance *= 2) {
    const Value earlier = words.binary(Opcode::And, slope, words.shifted_left(offset, distance));
    offset = words.exclusive_or(offset, earlier);
    slope = words.binary(Opcode::And, slope, words.shifted_left(slope, distance));
  }
  return offset;
}

}  // namespace

BodyWords compute_loop(const BitLoop& loop, const OutsideWords& outside, Lane carry_in,
                       Words& words) {
  const auto run_with = [&](Value carries) {
    return run_body(
        loop, carries, [&](u32 gate, u32 side) { return outside[gate][side]; },
        [&](uop::TruthTable table, Value a, Value b) { return words.gate(table, a, b); });
  };
  if (!loop.carry) return run_with(kNoValue);

  const Value first = words.number({&carry_in, 1});
  const std::optional<CarryRule> rule = carry_rule(loop, outside);
  if (rule) {
    if (const auto carries = carries_of_majority(*rule, first, words)) return run_with(*carries);
  }
  const Value if_clear = run_with(words.constant(0))[*loop.carry];
  const Value if_set = run_with(words.constant(~0U))[*loop.carry];
  return run_with(rule && rule->never_inverts()
                      ? carries_of_sum(if_clear, if_set, first, words)
                      : carries_by_prefix(if_clear, if_set, first, loop.turns, words));
}

}  // namespace quintet::jit::wires
