// Jumps, and the instructions that leave the machine.

#include "frontends/ksasm/lowering/step.h"

namespace quintet::ksasm {
namespace {

using enum Operation;

void lower_jump(Step& step, Operand target) {
  target.is_constant() ? step.ir.jump(target.bits) : step.ir.jump_via({target});
}

void lower_call(Step& step) {
  Operand target = step.full_address(step.b);
  if (target.is_cell() && target.offset() < kMemoryBytes) {  // the store may overwrite the pointer
    target = step.ir.temporary(Type::U24);
    step.ir.move(target, step.b.address);
  }
  const Type type = part_type(step.a.type);
  Operand link =
      is_float(type) ? constant(static_cast<double>(step.next)) : constant(type, step.next);
  if (step.a.type == DataType::C128) {
    const Operand parts = step.ir.temporary(type, 2);
    step.ir.move(parts, link);
    step.ir.move(parts.lane(1), constant(0.0));
    link = parts;
  }
  step.write(link, 1);
  target.is_constant() ? step.ir.call(target.bits, step.next) : step.ir.jump_via({target});
}

void lower_branch(Step& step) {
  const Operation operation = step.in.operation;
  Operand tested = step.read(step.a);
  if (operation == BranchIfZero && step.a.type == DataType::C128) {
    const Operand magnitudes = step.ir.temporary(Type::U64);
    step.ir.compute(Opcode::Or, magnitudes, tested.as(Type::U64), tested.lane(1).as(Type::U64));
    step.ir.compute(Opcode::Shl, magnitudes, magnitudes, constant(Type::U64, 1));
    tested = magnitudes;
  }
  const Condition condition = operation == BranchIfZero  ? Condition::Eq
                              : operation == BranchIfPos ? Condition::Gt
                                                         : Condition::Lt;
  const Operand zero = constant(tested.type, 0);
  const Operand target = step.full_address(step.b);
  if (target.is_constant()) return step.ir.branch(condition, tested, zero, target.bits, step.next);
  step.ir.branch_via(condition, tested, zero, {target}, step.next);
}

// A0 as an unsigned integer that is below the width just when A0 is in range.
Operand switch_index(Step& step) {
  const Operand value = step.read(step.a);
  if (mode_of(value.type) == Type::U64) return value;
  const Operand index = step.convert(value, Type::U64, 1);
  if (!is_float(value.type)) return index;
  const Operand is_natural = step.ir.temporary(Type::U8);
  step.ir.compare(Condition::Ge, is_natural, value, constant(0.0));
  step.ir.select(index, is_natural, index, constant(Type::U64, kMaxWidth));
  return index;
}

void lower_switch(Step& step) {
  const Operand index = switch_index(step);
  Operand table = step.read_real(step.b);
  if (is_float(table.type)) table = step.convert(table, Type::U24);
  const Operand target = step.ir.temporary(Type::U24);
  // An index that is cut short picks some entry, but then the branch is not taken.
  step.ir.load_cell(target, {table, step.in.width, size_of(table.type)},
                    step.convert(index, Type::U32, 1));
  step.ir.branch_via(Condition::Lt, index, constant(index.type, step.in.width), {target},
                     step.next);
}

void lower_sleep(Step& step) {
  uop::Builder& ir = step.ir;
  const Operand frames = ir.temporary(Type::U64);
  const Operand room = ir.temporary(Type::U64);
  ir.compute(Opcode::Max, frames, step.convert(step.read(step.b), Type::U64, 1),
             constant(Type::U64, 1));
  ir.compute(Opcode::Xor, room, kFrames, constant(Type::U64, ~u64{0}));
  ir.compute(Opcode::Min, frames, frames, room);
  ir.compute(Opcode::Add, kFrames, kFrames, frames);
  if (step.devices.clock) {
    ir.compute(Opcode::Div, cell(Type::F64, *step.devices.clock),
               step.convert(kFrames, Type::F64, 1), constant(kFramesPerSecond));
  }
  ir.host_call_if(Condition::Ge, kFrames, kAlarm, kSleep);
  step.ir.jump(step.next);  // what follows a sleep is often data, and should not be taken for code
}

// Hands the host `elements` of each operand, as Unsigned.
void call_with_integers(Step& step, Service service, unsigned elements) {
  const Operand x = step.read_real(step.a, elements);
  const Operand y = step.read_real(step.b, elements);
  step.ir.move(cell(Type::U64, kArgumentA), x, elements);
  step.ir.move(cell(Type::U64, kArgumentB), y, elements);
  step.ir.host_call(service, {}, constant(Type::U32, elements));
}

void lower_debug(Step& step) {
  const Operand x = step.read(step.a);
  const Operand y = step.read(step.b);
  step.move_parts(cell(x.type, kArgumentA), x, step.in.width * parts_of(step.a.type));
  step.move_parts(cell(y.type, kArgumentB), y, step.in.width * parts_of(step.b.type));
  step.ir.host_call(kDebugValues, {}, constant(Type::U64, step.in.encode()));
}

}  // namespace

void lower_control(Step& step) {
  switch (step.in.operation) {
    case Jump: return lower_jump(step, step.full_address(step.b));
    case Call: return lower_call(step);
    case Switch: return lower_switch(step);
    case Sleep: return lower_sleep(step);
    case DevMap:
      call_with_integers(step, kMapDevice, 2);
      return step.ir.jump(step.next);  // what follows is better lowered with the new mapping known
    case Debug: return lower_debug(step);
    case DebugStr: return call_with_integers(step, kDebugStrings, step.in.width);
    default: return lower_branch(step);
  }
}

}  // namespace quintet::ksasm
