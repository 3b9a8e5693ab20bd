#include <limits>

#include "frontends/dsg/lowering.h"

namespace quintet::dsg {
namespace {

using uop::constant;

uop::Operand signed_value(Argument argument) {
  return Cells::value_of(argument).as(uop::Type::I32);
}

i64 signed_number(Argument argument) { return static_cast<i32>(argument.value); }

// The document includes the end of a loop, and real files do not.
i64 past_end(const Code& code) { return code.dialect() == Dialect::Real ? 0 : 1; }

uop::Condition continues(const Code& code) {
  return code.dialect() == Dialect::Real ? uop::Condition::Lt : uop::Condition::Le;
}

}  // namespace

void Lowering::branch_if(const Command& c) {
  using enum uop::Condition;
  constexpr std::array kConditions = {Eq, Ne, Le, Lt, Ge, Gt, Eq, Ne};
  const u32 test = c.bits(3, 0);
  out_.branch(kConditions.at(test), Cells::low(c.a()).as(Type::I32),
              signed_value(test < 6 ? c.b_or(c.data[0]) : Argument{}), location_of(c.next),
              location_of(outline_.scope_of(c.at).otherwise));
}

void Lowering::enter_loop(const Command& c) {
  const Scope& loop = outline_.scope_of(c.at);
  const Operand counter = cells_.whole(c.counter());
  const Operand start = signed_value(c.start());
  const Operand end = signed_value(c.end());
  const Operand step = signed_value(c.step());
  const Operand zero = constant(Type::I32, 0);
  const bool may_step_back = step.is_cell() || signed_number(c.step()) < 0;
  const auto keep_bounds = [&] {
    if (end.is_cell()) out_.move(cells_.loop_end(context().depth(), loop), end);
    if (step.is_cell()) out_.move(cells_.loop_step(context().depth(), loop), step);
  };

  if (start.is_constant() && end.is_constant()) {
    if (signed_number(c.start()) >= signed_number(c.end()) + past_end(code_)) {
      return out_.jump(location_of(loop.after));
    }
    if (may_step_back) out_.trap_if(Condition::Lt, step, zero, kBadStep);
    keep_bounds();
    assign(counter, start);
    return out_.jump(location_of(c.next));
  }

  // A loop that is skipped neither minds its step nor sets its counter.
  const Operand enters = out_.temporary(Type::U8);
  out_.compare(continues(code_), enters, start, end);
  if (may_step_back) {
    const Operand used_step = out_.temporary(Type::I32);
    out_.select(used_step, enters, step, zero);
    out_.trap_if(Condition::Lt, used_step, zero, kBadStep);
  }
  keep_bounds();
  out_.select(counter, enters, start, counter);
  out_.branch(Condition::Ne, enters, constant(Type::U8, 0), location_of(c.next),
              location_of(loop.after));
}

void Lowering::repeat_loop(const Command& c) {
  constexpr i64 kHighest = std::numeric_limits<i32>::max();
  const Scope& loop = outline_.scope_of(c.at);
  const Command opener = code_.decode(loop.opener);
  const u32 depth = context().depth();
  const u32 reg = opener.counter();
  const Operand counter = Cells::low(reg).as(Type::I32);
  const Operand end =
      opener.end().in_register ? cells_.loop_end(depth, loop) : signed_value(opener.end());
  const Operand step =
      opener.step().in_register ? cells_.loop_step(depth, loop) : signed_value(opener.step());
  const auto repeat_while = [&](Operand sum) {
    out_.branch(continues(code_), sum, end, location_of(opener.next), location_of(c.next));
  };

  // The sum is defined in 64 bits, but 32 will do where it is known not to overflow them.
  const i64 last_trip =
      (end.is_constant() ? signed_number(opener.end()) : kHighest) + past_end(code_) - 1;
  if (!outline_.wide[reg] && !outline_.may_write(loop, reg) && step.is_constant() &&
      last_trip + signed_number(opener.step()) <= kHighest) {
    out_.compute(Opcode::Add, counter, counter, step);
    return repeat_while(counter);
  }
  const Operand sum = computed(Type::I64, Opcode::Add, counter, step);
  assign(cells_.whole(reg), sum);
  repeat_while(sum);
}

void Lowering::construct(const Command& c) {
  const u32 id = c.bits(12, 8);
  if (!outline_.constructors[id])
    throw Fault{fmt::format("constructor {} is not defined", id), ErrorCode::Undefined};
  if (context().depth() == kMostCalls) {
    throw Fault{fmt::format("more than {} constructors are active", kMostCalls),
                {ErrorKind::Program, ErrorCode::MaxCallDepth}};
  }
  if (context().depth() == limits_.call_depth) {
    throw Fault{
        fmt::format("more than {} constructors are active (--max-call-depth)", limits_.call_depth),
        ErrorCode::MaxCallDepth};
  }
  const Command definition = code_.decode(*outline_.constructors[id]);
  Context::Call call{.return_to = c.next, .arguments = definition.bits(10, 8)};
  if (call.arguments != 0 && c.data_words == 0) {
    throw Fault{fmt::format("constructor {} takes arguments, but none are given", id),
                ErrorCode::BadOperand};
  }
  std::vector<Structure> arguments;
  for (u32 i = 0; i < call.arguments; ++i) {
    arguments.push_back(structure(field(c.data[0], 6 * i + 4, 6 * i)));
  }

  Context inside = context();
  for (u32 i = 0; i < call.arguments; ++i) {
    const bool read_only = definition.bit(i);
    call.slots.at(i) = read_only ? Cells::private_slot(inside.depth(), i) : arguments[i].slot;
    if (read_only) copy_elements(arguments[i], call.slots[i], inside);
  }
  inside.enter(call);
  switch_to(inside);
  place_.at = definition.next;
}

void Lowering::return_to_caller() {
  Context outside = context();
  place_.at = outside.leave();
  switch_to(outside);
}

}  // namespace quintet::dsg
