// Checks. Leaving early is always safe, since the interpreter just goes on from there, so a check
// may be moved out of its loop or folded into an earlier one.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {

void Translator::guard(Test leave_if, const Op& op, Reason reason) {
  if (b_.decide(leave_if) == false || hoist(leave_if)) return;
  std::optional<Bound> bound = as_bound(leave_if);
  if (bound && b_.may(Optimisation::CheckMerging)) {
    const auto earlier = std::ranges::find(bounds_, bound->index, &Bound::index);
    if (earlier != bounds_.end() && tighten(*earlier, *bound)) {
      Exit& exit = result_.exits[b_.function().exits[b_[earlier->guard].number].result];
      exit.reason = std::max(exit.reason, reason);
      return;
    }
  }
  const Value made = b_.guard(leave_if, exit_at(op, Exit::Kind::Before, reason));
  if (!bound || made == kNoValue) return;
  bound->guard = made;
  bounds_.push_back(*bound);
}

// A check that a loop cannot change is made once, before it, if many of its trips would make it.
bool Translator::hoist(Test leave_if) {
  constexpr float kLeastShare = 1.0F / 8;
  if (!assumptions_.early_checks) return false;
  for (size_t level = b_.outermost_with({leave_if.a, leave_if.b}); level < enclosing_.size();
       ++level) {
    const u32 loop = enclosing_[level];
    if (frequency_ < kLeastShare * region_.pieces[region_.loops[loop].head].frequency) continue;
    b_.guard_in(loops_[loop].preheader, leave_if, loops_[loop].early_exit);
    return true;
  }
  return false;
}

std::optional<Translator::Bound> Translator::as_bound(Test leave_if) {
  if (leave_if.type != Type::U32 && leave_if.type != Type::I32) return std::nullopt;
  const auto is_fixed = [&](Value value) {
    return b_.known(value) || b_.outermost_with({value}) < enclosing_.size();
  };
  if (leave_if.cond == Cond::NotLt && is_fixed(leave_if.b))
    return Bound{leave_if.a, leave_if.b, leave_if.type};
  if (leave_if.cond == Cond::Le && is_fixed(leave_if.a))
    return Bound{leave_if.b, leave_if.a, leave_if.type};
  const std::optional<u64> last = b_.known(leave_if.b);
  if (leave_if.cond != Cond::NotLe || !last || *last >= low_bits(31)) return std::nullopt;
  return Bound{leave_if.a, b_.integer(*last + 1), leave_if.type};
}

bool Translator::tighten(Bound& earlier, const Bound& later) {
  Value first = earlier.limit;
  Value second = later.limit;
  const Type type = earlier.type == later.type ? earlier.type : Type::U32;
  if (earlier.type != later.type) {
    // Below an unsigned limit of at most 2^31, an index reads the same with a sign.
    if (earlier.type == Type::U32) std::swap(first, second);
    if (b_[second].ones > low_bits(31)) return false;
    first = b_.select({Cond::Lt, Type::I32, first, b_.integer(0)}, b_.integer(0), first);
  }
  const Value limit = b_.select({Cond::Lt, type, first, second}, first, second);
  if (!b_.known(limit) && b_[limit].block == b_.current()) return false;

  earlier.limit = limit;
  earlier.type = type;
  b_.function()[earlier.guard].set_test({Cond::NotLt, type, earlier.index, limit});
  return true;
}

// 1 if every trip of its loop passes the block and adds a little to the phi; -1 if it takes a
// little away; otherwise 0.
int Translator::direction_of(Value phi, BlockId checked_in) {
  constexpr i32 kLongestStep = 1 << 16;
  const Function& function = b_.function();
  const Block& head = function.blocks[b_[phi].block];
  if (b_[phi].opcode != Opcode::Phi || !head.heads_loop) return 0;
  int direction = 0;
  for (size_t edge = 1; edge < head.predecessors.size(); ++edge) {
    const Inst& next = b_[function.phi_inputs[b_[phi].number][edge]];
    if (next.opcode != Opcode::Add || next.args[0] != phi) return 0;
    const i64 step = static_cast<i32>(b_.known(next.args[1]).value_or(0));
    if (step == 0 || std::abs(step) > kLongestStep || step * direction < 0 ||
        !b_.dominates(checked_in, head.predecessors[edge])) {
      return 0;
    }
    direction = step < 0 ? -1 : 1;
  }
  return direction;
}

// An index that moves one way can only leave its range at one end. The other is checked once,
// before the loop, which saves the subtraction that lets one test serve for both.
void Translator::split_range_check(Value guard) {
  const Inst check = b_[guard];
  const Inst offset = b_[check.args[0]];
  const std::optional<u64> limit = b_.known(check.args[1]);
  const std::optional<u64> minus_first = b_.known(offset.args[1]);
  if (check.type != Type::U32 || (check.cond != Cond::NotLe && check.cond != Cond::NotLt) ||
      offset.opcode != Opcode::Add || offset.type != Type::U32 || !limit || !minus_first) {
    return;
  }
  const Value index = offset.args[0];
  const u64 first = static_cast<u32>(-*minus_first);
  const u64 end = first + static_cast<u32>(*limit) + (check.cond == Cond::NotLe ? 1 : 0);
  const int direction = end <= low_bits(31) ? direction_of(index, check.block) : 0;
  if (direction == 0) return;

  const OpenLoop& loop = *std::ranges::find(loops_, b_[index].block, &OpenLoop::head);
  Test before{Cond::Lt, Type::I32, index, b_.integer(first)};
  Test during{Cond::NotLt, Type::U32, index, b_.integer(end)};
  if (direction < 0) std::swap(before, during);
  before.a = b_.function().phi_inputs[b_[index].number].front();
  b_.guard_in(loop.preheader, before, loop.early_exit);
  b_.function()[guard].set_test(during);
}

}  // namespace quintet::jit
