#include "jit/passes/induction.h"

#include <algorithm>
#include <bit>

namespace quintet::jit {
namespace {

// Addresses and counters are short expressions, and this bounds the recursion.
constexpr unsigned kDeepest = 8;
constexpr size_t kMostBlocks = 16;
constexpr u64 kFarthest = u64{1} << 32;

// How many low bits of a result follow from those of its operands. The others copy the sign if
// `is_signed`, and are 0 if not.
struct Width {
  unsigned bits;
  bool is_signed = false;
};

Width width_of(const Builder& builder, const Inst& inst) {
  if (inst.opcode == Opcode::And) {
    return {std::min<unsigned>(std::countr_one(builder.known(inst.args[1]).value_or(0)),
                               8 * size_of(inst.type))};
  }
  return {8 * size_of(inst.type), inst.opcode == Opcode::Extend && is_signed(inst.type)};
}

bool is_upper_bound(Cond stay, bool downward) {
  return stay == Cond::Lt || stay == Cond::Le || (stay == Cond::Ne && !downward);
}

bool is_strict(Cond stay) { return stay != Cond::Le && stay != Cond::NotLt; }

}  // namespace

std::optional<SimpleLoop> SimpleLoop::at(const Function& function, BlockId head) {
  const Vector<BlockId>& into_head = function.blocks[head].predecessors;
  if (!function.blocks[head].heads_loop || into_head.size() != 2) return std::nullopt;
  SimpleLoop loop{into_head[0], {into_head[1]}};
  while (loop.blocks.back() != head) {
    const Vector<BlockId>& from = function.blocks[loop.blocks.back()].predecessors;
    if (from.size() != 1 || loop.blocks.size() == kMostBlocks) return std::nullopt;
    loop.blocks.push_back(from.front());
  }
  std::ranges::reverse(loop.blocks);
  for (size_t i = 0; i < loop.blocks.size(); ++i) {
    const Block& block = function.blocks[loop.blocks[i]];
    if (i > 0 && !block.phis.empty()) return std::nullopt;
    loop.body.insert(loop.body.end(), block.code.begin(), block.code.end());
    const Inst& last = function[block.terminator];
    if (last.opcode == Opcode::Jump) continue;
    if (last.opcode != Opcode::Branch) return std::nullopt;
    loop.exits.push_back(block.successors[0] == loop.blocks[i + 1] ? opposite(last.test())
                                                                   : last.test());
  }
  return loop;
}

bool SimpleLoop::contains(const Inst& inst) const {
  return std::ranges::find(blocks, inst.block) != blocks.end();
}

Induction::Induction(Builder& builder, const SimpleLoop& loop) : b_(builder), loop_(loop) {
  for (const Value phi : b_.function().blocks[loop.blocks.front()].phis) {
    if (const std::optional<Counter> found = find_counter(phi)) counters_.emplace(phi, *found);
  }
}

std::optional<Induction::Counter> Induction::find_counter(Value phi) {
  Value value = next_input(b_.function(), phi);
  if (b_[phi].kind != Kind::Int) return std::nullopt;
  // A 32-bit op clears the upper half, so it does not matter what came before the last one.
  const bool is_wide = size_of(b_[value].type) == 8;
  if (!is_wide && b_[value].type != Type::U32) return std::nullopt;
  Counter counter{b_.integer(0), is_wide ? Type::U64 : Type::U32};
  while (value != phi) {
    Inst inst = b_[value];
    if (!loop_.contains(inst) || size_of(inst.type) < size_of(counter.type)) return std::nullopt;
    if (inst.opcode == Opcode::Add && !loop_.contains(b_[inst.args[0]]))
      std::swap(inst.args[0], inst.args[1]);
    if ((inst.opcode == Opcode::Add || inst.opcode == Opcode::Sub) &&
        !loop_.contains(b_[inst.args[1]])) {
      counter.step = b_.binary(inst.opcode, Type::U64, counter.step, inst.args[1]);
    } else if (inst.opcode != Opcode::Extend) {
      return std::nullopt;
    }
    value = inst.args[0];
  }
  return counter;
}

const Induction::Counter* Induction::counter(Value phi) const {
  const auto found = counters_.find(phi);
  return found == counters_.end() ? nullptr : &found->second;
}

Value Induction::initial(Value value) {
  const Inst inst = b_[value];
  if (value == kNoValue || !loop_.contains(inst)) return value;
  if (inst.opcode == Opcode::Phi) return first_input(b_.function(), value);
  if (inst.opcode == Opcode::Neg) return b_.unary(Opcode::Neg, inst.type, initial(inst.args[0]));
  return b_.repeat(inst, {initial(inst.args[0]), initial(inst.args[1])});
}

Value Induction::sign_extended(Value step, unsigned bits) {
  if (bits == 32) return b_.extend(Type::I32, step);
  return b_.binary_with(Opcode::Shr, Type::I64,
                        b_.binary_with(Opcode::Shl, Type::U64, step, 64 - bits), 64 - bits);
}

std::optional<Value> Induction::step_from_operands(const Inst& inst, unsigned bits,
                                                   unsigned depth) {
  const Value b = inst.args[1];
  const auto step = [&](Value operand) { return step_of(operand, bits, depth + 1); };
  const auto combined = [&](std::optional<Value> left, std::optional<Value> right) {
    return left && right ? std::optional(b_.binary(inst.opcode, Type::U64, *left, *right))
                         : std::nullopt;
  };
  switch (inst.opcode) {
    case Opcode::Add:
    case Opcode::Sub: {
      const std::optional<Value> left = step(inst.args[0]);
      return combined(left, step(b));
    }
    case Opcode::Mul:
      if (!loop_.contains(b_[inst.args[0]])) return combined(step(b), inst.args[0]);
      return loop_.contains(b_[b]) ? std::nullopt : combined(step(inst.args[0]), b);
    case Opcode::Shl: return b_.known(b) ? combined(step(inst.args[0]), b) : std::nullopt;
    case Opcode::And: {
      const u64 mask = b_.known(b).value_or(0);
      return mask != 0 && (mask & (mask + 1)) == 0 ? step(inst.args[0]) : std::nullopt;
    }
    case Opcode::Extend: return step(inst.args[0]);
    default: return std::nullopt;
  }
}

// What the value's low `bits` gain on each trip.
std::optional<Value> Induction::step_of(Value value, unsigned bits, unsigned depth) {
  const Inst inst = b_[value];
  if (!loop_.contains(inst)) return b_.integer(0);
  if (depth == kDeepest || inst.kind != Kind::Int) return std::nullopt;
  const Counter* const as_counter = counter(value);
  const Width width =
      as_counter != nullptr ? Width{8 * size_of(as_counter->type)} : width_of(b_, inst);
  const std::optional<Value> step =
      as_counter != nullptr ? as_counter->step
                            : step_from_operands(inst, std::min(bits, width.bits), depth);
  if (!step || bits <= width.bits) return step;
  if (width.bits > 32) return std::nullopt;

  const Value exact = sign_extended(*step, width.bits);
  const u64 highest = low_bits(width.bits - (width.is_signed ? 1 : 0));
  const u64 lowest = width.is_signed ? ~highest : 0;
  // The first value of a phi may come from wider arithmetic.
  if (as_counter != nullptr)
    failures_.push_back({Cond::NotLe, Type::U64, initial(value), b_.integer(highest)});
  add_limit({initial(value), exact, b_.integer(is_downward(exact) ? lowest : highest)});
  return exact;
}

std::optional<Value> Induction::exact_step(Value value) {
  const Vector<Limit> limits = limits_;
  const size_t failures = failures_.size();
  const std::optional<Value> step = step_of(value, 64, 0);
  if (!step) {
    limits_ = limits;
    failures_.resize(failures);
  }
  return step;
}

// A step that is not known must turn out to be upward.
void Induction::add_limit(Limit limit) {
  if (b_.known(limit.step) == 0) return;
  for (Limit& other : limits_) {
    if (other.start != limit.start || other.step != limit.step) continue;
    const Test is_lower{Cond::Lt, Type::I64, limit.limit, other.limit};
    other.limit = b_.select(is_downward(limit.step) ? opposite(is_lower) : is_lower, limit.limit,
                            other.limit);
    return;
  }
  if (!b_.known(limit.step)) failures_.push_back({Cond::Le, Type::I64, limit.step, b_.integer(0)});
  limits_.push_back(limit);
}

// In 64 bits a distance could overflow, so it is taken without a sign and cut short.
void Induction::rule_out_wide(Test stay, Value start, Value step) {
  const bool downward = is_downward(step);
  const u64 highest = is_signed(stay.type) ? low_bits(63) : ~u64{0};
  Value limit = b_.integer(downward ? ~highest : highest);
  if (is_upper_bound(stay.cond, downward) != downward) {
    limit = is_strict(stay.cond)
                ? b_.binary_with(downward ? Opcode::Add : Opcode::Sub, Type::U64, stay.b, 1)
                : stay.b;
  }
  if (stay.cond == Cond::Ne) stay.cond = downward ? Cond::NotLe : Cond::Lt;
  failures_.push_back({opposite(stay.cond), stay.type, start, stay.b});
  const Value distance = downward ? b_.binary(Opcode::Sub, Type::U64, start, limit)
                                  : b_.binary(Opcode::Sub, Type::U64, limit, start);
  const Value farthest = b_.integer(kFarthest);
  const Value reach = b_.select({Cond::Lt, Type::U64, distance, farthest}, distance, farthest);
  add_limit(downward ? Limit{reach, step, b_.integer(0)} : Limit{b_.integer(0), step, reach});
}

// The least that `value` can exceed `phi` by, if it is that plus constants and choices of two.
std::optional<i64> Induction::least_gain(Value value, Value phi) const {
  i64 least = 0;
  for (; value != phi; value = b_[value].args[0]) {
    const Inst& sum = b_[value];
    if (sum.opcode != Opcode::Add || size_of(sum.type) != 8 || !loop_.contains(sum))
      return std::nullopt;
    const Inst& term = b_[sum.args[1]];
    const bool chooses = term.opcode == Opcode::Select;
    const auto first =
        static_cast<i64>(b_.known(chooses ? term.args[2] : sum.args[1]).value_or(kFarthest));
    const auto second =
        static_cast<i64>(b_.known(chooses ? term.args[3] : sum.args[1]).value_or(kFarthest));
    if (first != static_cast<i32>(first) || second != static_cast<i32>(second)) return std::nullopt;
    least += std::min(first, second);
  }
  return least;
}

// Where arms of unequal cost have become selects, the fuel falls by one of a few amounts. It is
// taken to fall by the most.
bool Induction::rule_out_unsteady(Test stay) {
  if (stay.type != Type::I64 || stay.cond != Cond::NotLt || b_.known(stay.b) != 0 ||
      b_[stay.a].opcode != Opcode::Add)
    return false;
  const Value phi = b_[stay.a].args[0];
  if (b_[phi].opcode != Opcode::Phi || !loop_.contains(b_[phi]) || !b_.known(b_[stay.a].args[1]))
    return false;
  const std::optional<i64> gain = least_gain(next_input(b_.function(), phi), phi);
  if (!gain || *gain >= 0) return false;
  const Value start = initial(stay.a);
  // Far from the top of its range, it cannot wrap there.
  failures_.push_back({Cond::NotLt, Type::I64, start, b_.integer(kFarthest)});
  rule_out_wide(stay, start, b_.integer(*gain));
  return true;
}

bool Induction::rule_out(Test leave_if) {
  Test stay = opposite(leave_if);
  if (!loop_.contains(b_[stay.a])) stay = {mirrored(stay.cond), stay.type, stay.b, stay.a};
  if (!loop_.contains(b_[stay.a])) {
    failures_.push_back(leave_if);
    return true;
  }
  if (is_float(stay.type) || loop_.contains(b_[stay.b]) || stay.cond == Cond::Eq ||
      stay.cond > Cond::NotLe)
    return false;
  const Vector<Limit> limits = limits_;
  const size_t failures = failures_.size();
  const unsigned bits = 8 * size_of(stay.type);
  const std::optional<Value> wrapping = step_of(stay.a, bits, 0);
  if (!wrapping) {
    limits_ = limits;
    failures_.resize(failures);
    return rule_out_unsteady(stay);
  }
  const Value step = sign_extended(*wrapping, bits);
  const Value start = b_.extend(stay.type, initial(stay.a));
  if (bits == 64) {
    rule_out_wide(stay, start, step);
    return true;
  }
  const bool downward = is_downward(step);
  if (b_.known(step) == 0 || is_upper_bound(stay.cond, downward) == downward) {
    // It moves away from the bound, so only wrapping could bring it back.
    failures_.push_back({opposite(stay.cond), stay.type, start, stay.b});
    const u64 highest = low_bits(is_signed(stay.type) ? 31 : 32);
    add_limit({start, step, b_.integer(!downward ? highest : is_signed(stay.type) ? ~highest : 0)});
    return true;
  }
  const u64 slack = !is_strict(stay.cond) ? 0 : downward ? 1 : ~u64{0};
  add_limit(
      {start, step, b_.binary_with(Opcode::Add, Type::U64, b_.extend(stay.type, stay.b), slack)});
  return true;
}

Value Induction::last_safe_trip() {
  const auto least = [&](Value a, Value b) {
    return a == kNoValue ? b : b_.select({Cond::Lt, Type::I64, a, b}, a, b);
  };
  const auto at_least = [&](Value a, u64 floor) {
    return b_.select({Cond::Lt, Type::I64, a, b_.integer(floor)}, b_.integer(floor), a);
  };
  // Saying how few bits it has makes the division cheaper.
  const auto bounded = [&](Value a) {
    return b_.binary_with(Opcode::And, Type::U64, at_least(a, 0), 4 * kFarthest - 1);
  };
  // Limits with steps of one size share a division.
  Vector<std::pair<Value, Value>> nearest;  // a size, and the least distance
  for (const Limit& limit : limits_) {
    const bool downward = is_downward(limit.step);
    const Value size =
        downward ? b_.unary(Opcode::Neg, Type::U64, limit.step) : at_least(limit.step, 1);
    const Value distance = downward ? b_.binary(Opcode::Sub, Type::U64, limit.start, limit.limit)
                                    : b_.binary(Opcode::Sub, Type::U64, limit.limit, limit.start);
    auto group = std::ranges::find(nearest, size, &std::pair<Value, Value>::first);
    if (group == nearest.end()) group = nearest.emplace(group, size, kNoValue);
    group->second = least(group->second, distance);
  }
  Value last = kNoValue;
  for (const auto& [size, distance] : nearest) {
    const u64 fixed = b_.known(size).value_or(0);
    last =
        least(last, std::has_single_bit(fixed)
                        ? b_.binary_with(Opcode::Shr, Type::I64, distance, std::countr_zero(fixed))
                        : b_.binary(Opcode::Div, Type::U64, bounded(distance), size));
  }
  if (last == kNoValue) return b_.integer(0);
  for (const Test& failure : failures_) last = b_.select(failure, b_.integer(0), last);
  return last;
}

}  // namespace quintet::jit
