#include "jit/passes/reductions.h"

namespace quintet::jit {
namespace {

std::optional<Reduction> as_extreme(const Function& function, Value phi, const Inst& select) {
  const auto bare = [&](Value value) {
    const Inst& inst = function[value];
    return inst.opcode == Opcode::Extend && size_of(inst.type) >= size_of(select.type)
               ? inst.args[0]
               : value;
  };
  const Value a = select.args[0];
  const Value b = select.args[1];
  const bool keeps_order = bare(select.args[2]) == a && bare(select.args[3]) == b;
  if (select.cond < Cond::Lt || select.cond > Cond::NotLe || is_float(select.type) ||
      (a == phi) == (b == phi) ||
      (!keeps_order && (bare(select.args[2]) != b || bare(select.args[3]) != a))) {
    return std::nullopt;
  }
  const Opcode fold = (select.cond == Cond::Lt || select.cond == Cond::Le) == keeps_order
                          ? Opcode::Min
                          : Opcode::Max;
  return Reduction{phi, fold, select.type, {{fold, a == phi ? b : a}}};
}

// A choice between two narrow signed numbers, which are widened only to be compared.
std::optional<Reduction> as_narrow_extreme(const Function& function, Value phi, Inst select) {
  if (select.args[2] != phi && select.args[3] != phi) return std::nullopt;
  const Inst& a = function[select.args[0]];
  const Inst& b = function[select.args[1]];
  const Value term = select.args[select.args[2] == phi ? 3 : 2];
  const u64 ones = function[first_input(function, phi)].ones | function[term].ones;
  if (a.opcode != Opcode::Extend || b.opcode != Opcode::Extend || a.type != b.type ||
      !is_signed(a.type) || !is_signed(select.type) || size_of(a.type) >= size_of(select.type) ||
      ones > low_bits(8 * size_of(a.type)))
    return std::nullopt;
  select.type = a.type;
  select.args[0] = a.args[0];
  select.args[1] = b.args[0];
  return as_extreme(function, phi, select);
}

// One op on the way from a phi to its next value.
struct Link {
  Value previous;
  Reduction::Term term;
  Type type;
};

// The op as `previous` with a term folded in. `previous` is the first operand, unless the second is
// the one that is expected.
std::optional<Link> as_plain_link(const Inst& inst, Value expected) {
  if (inst.opcode != Opcode::Add && inst.opcode != Opcode::Sub && inst.opcode != Opcode::Xor &&
      inst.opcode != Opcode::Or)
    return std::nullopt;
  const size_t chain = inst.args[1] == expected && inst.opcode != Opcode::Sub ? 1 : 0;
  return Link{inst.args[chain], {inst.opcode, inst.args[1 - chain]}, inst.type};
}

// What is left of a branch with such an op in one arm, or in both.
std::optional<Link> as_conditional_link(const Function& function, const Inst& select, Value phi) {
  for (const bool negated : {false, true}) {
    const Value arm = select.args[negated ? 3 : 2];
    const Value other = select.args[negated ? 2 : 3];
    std::optional<Link> link = as_plain_link(function[arm], other);
    if (!link || link->previous != other) continue;
    // The arm that does nothing does not clear the upper half either.
    if (function[other].ones > low_bits(8 * size_of(link->type))) return std::nullopt;
    link->term.condition = negated ? opposite(select.test()) : select.test();
    return link;
  }
  std::optional<Link> first = as_plain_link(function[select.args[2]], phi);
  const std::optional<Link> second = as_plain_link(function[select.args[3]], phi);
  if (!first || !second || first->previous != second->previous || first->type != second->type ||
      first->term.opcode != second->term.opcode)
    return std::nullopt;
  first->term.otherwise = second->term.value;
  first->term.condition = select.test();
  return first;
}

}  // namespace

std::optional<Reduction> Reduction::of(const Function& function, const SimpleLoop& loop,
                                       Value phi) {
  if (function[phi].kind != Kind::Int) return std::nullopt;
  Value value = next_input(function, phi);
  const bool is_cut = function[value].opcode == Opcode::Extend && function[value].type == Type::U32;
  if (is_cut) value = function[value].args[0];
  if (const Inst& last = function[value]; last.opcode == Opcode::Select) {
    const bool is_whole = size_of(last.type) == 8 ? !is_cut : function[phi].ones <= low_bits(32);
    if (auto extreme = is_whole ? as_extreme(function, phi, last) : std::nullopt) return extreme;
    if (auto extreme = as_narrow_extreme(function, phi, last)) return extreme;
  }
  std::optional<Reduction> reduction;
  while (value != phi) {
    const Inst& inst = function[value];
    const std::optional<Link> link = inst.opcode == Opcode::Select
                                         ? as_conditional_link(function, inst, phi)
                                         : as_plain_link(inst, phi);
    if (!link || !loop.contains(inst)) return std::nullopt;
    const Opcode fold = link->term.opcode == Opcode::Sub ? Opcode::Add : link->term.opcode;
    if (!reduction) reduction = {phi, fold, is_cut ? Type::U32 : link->type};
    if (fold != reduction->fold || size_of(link->type) < size_of(reduction->type))
      return std::nullopt;
    reduction->terms.push_back(link->term);
    value = link->previous;
  }
  return reduction;
}

}  // namespace quintet::jit
