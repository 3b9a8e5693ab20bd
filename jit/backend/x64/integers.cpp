// Ops whose result is an Int, and stores of one.

#include "jit/backend/x64/emitter.h"

namespace quintet::jit::x64 {

void Emitter::two_address(InstId id, Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  Value a = inst.args[0];
  Value b = inst.args[1];
  if (inst.opcode != Opcode::Sub && place(b) == place(value)) std::swap(a, b);
  const x86::Gp d = place(b) == place(value) && a != b ? x86::Gp(kScratch) : integer_result(value);
  load_integer(d, a);
  a_.emit(id, sized(d, size), integer_operand(b, size, kSpare));
  commit(value, d);
  flags_ = {.result = inst.opcode == Opcode::Mul ? kNoValue : value};
}

// lea has three operands, which saves a move.
bool Emitter::add_by_address(Value value, const Inst& inst) {
  const Value a = inst.args[0];
  const Value b = inst.args[1];
  if (!place(a).is_register() || place(value) == place(a) || place(value) == place(b) ||
      place(b).where == Place::Where::Stack) {
    return false;
  }
  const unsigned size = size_of(inst.type);
  const x86::Gp first = x86::gpq(place(a).index);
  const Operand second = integer_operand(b, size, kSpare);
  const x86::Gp d = integer_result(value);
  a_.lea(sized(d, size), second.isImm() ? x86::ptr(first, second.as<asmjit::Imm>().valueAs<i32>())
                                        : x86::ptr(first, second.as<x86::Gp>().r64()));
  commit(value, d);
  return true;
}

void Emitter::multiply(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  const u64 number = function_[inst.args[1]].number;
  if (!is_constant(inst.args[1]) || (size == 8 && wrap(Type::I32, number) != number)) {
    return two_address(Id::kIdImul, value, inst);
  }
  const x86::Gp d = integer_result(value);
  if (number == 3 || number == 5 || number == 9) {
    const x86::Gp a = integer_register(inst.args[0], 8, kScratch);
    a_.lea(sized(d, size), x86::ptr(a, a, std::countr_zero(number - 1)));
  } else {
    a_.emit(Id::kIdImul, sized(d, size), register_or_slot(inst.args[0], size, kScratch),
            asmjit::Imm(static_cast<i32>(number)));
  }
  commit(value, d);
}

// MulHigh, Div and Rem, which work in rdx and rax.
void Emitter::widening(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  const x86::Gp low = sized(x86::rax, size);
  const x86::Gp high = sized(x86::rdx, size);
  if (inst.opcode == Opcode::MulHigh) {
    load_integer(low, inst.args[1]);
    a_.emit(is_signed(inst.type) ? Id::kIdImul : Id::kIdMul, high, low,
            register_or_slot(inst.args[0], size, high));
    return commit(value, high);
  }
  load_integer(low, inst.args[0]);
  if (is_signed(inst.type)) {
    a_.emit(size == 8 ? Id::kIdCqo : Id::kIdCdq, high, low);
  } else {
    a_.xor_(x86::edx, x86::edx);
  }
  const Operand divisor =
      is_constant(inst.args[1])
          ? Operand(x86::ptr(pool_label_, static_cast<i32>(pooled(inst.args[1])), size))
          : register_or_slot(inst.args[1], size, kSpare);
  a_.emit(is_signed(inst.type) ? Id::kIdIdiv : Id::kIdDiv, high, low, divisor);
  commit(value, inst.opcode == Opcode::Div ? low : high);
}

void Emitter::shift(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  const bool left = inst.opcode == Opcode::Shl;
  const bool rotates = inst.opcode == Opcode::Rotate;
  const InstId plain = rotates                ? Id::kIdRor
                       : left                 ? Id::kIdShl
                       : is_signed(inst.type) ? Id::kIdSar
                                              : Id::kIdShr;
  x86::Gp d = integer_result(value);
  if (rotates && has_avx()) {
    a_.emit(Id::kIdRorx, sized(d, size), register_or_slot(inst.args[0], size, kScratch),
            asmjit::Imm(function_[inst.args[1]].number));
  } else if (is_constant(inst.args[1])) {
    load_integer(d, inst.args[0]);
    a_.emit(plain, sized(d, size), asmjit::Imm(function_[inst.args[1]].number));
  } else if (has_avx()) {
    const InstId id = left ? Id::kIdShlx : is_signed(inst.type) ? Id::kIdSarx : Id::kIdShrx;
    const x86::Gp count = integer_register(inst.args[1], size, kSpare);
    a_.emit(id, sized(d, size), register_or_slot(inst.args[0], size, kScratch), count);
  } else {
    // The count must be in cl, which may hold any value.
    d = kScratch;
    load_integer(d, inst.args[0]);
    a_.mov(kSpare, x86::rcx);
    load_integer(x86::rcx, inst.args[1]);
    a_.emit(plain, sized(d, size), x86::cl);
    a_.mov(x86::rcx, kSpare);
  }
  commit(value, d);
}

void Emitter::and_not(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  if (has_avx()) {
    const x86::Gp d = integer_result(value);
    const x86::Gp inverted = integer_register(inst.args[1], size, kScratch);
    a_.emit(Id::kIdAndn, sized(d, size), inverted, register_or_slot(inst.args[0], size, kSpare));
    return commit(value, d);
  }
  load_integer(kScratch, inst.args[1]);
  a_.not_(kScratch);
  a_.emit(Id::kIdAnd, sized(kScratch, size), integer_operand(inst.args[0], size, kSpare));
  commit(value, kScratch);
}

void Emitter::widen_into(x86::Gp to, const Operand& from, Type type) {
  switch (type) {
    case Type::U8:
    case Type::U16: a_.emit(Id::kIdMovzx, to.r32(), from); break;
    case Type::U32: a_.emit(Id::kIdMov, to.r32(), from); break;
    case Type::I16: a_.emit(Id::kIdMovsx, to.r64(), from); break;
    case Type::I32: a_.emit(Id::kIdMovsxd, to.r64(), from); break;
    default: a_.emit(Id::kIdMov, to.r64(), from);
  }
}

void Emitter::select_integer(Value value, const Inst& inst) {
  x86::CondCode code = set_flags(inst.test());
  Value chosen = inst.args[2];
  Value otherwise = inst.args[3];
  if (place(chosen) == place(value) || (is_constant(chosen) && place(otherwise) != place(value))) {
    std::swap(chosen, otherwise);
    code = x86::negateCond(code);
  }
  const x86::Gp d = integer_result(value);
  load_integer(d, otherwise);
  a_.emit(Id::cmovccFromCond(code), d, register_or_slot(chosen, 8, kSpare));
  commit(value, d);
}

void Emitter::integer_op(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  const Value a = inst.args[0];
  const x86::Gp d = integer_result(value);
  switch (inst.opcode) {
    case Opcode::Add:
      if (!add_by_address(value, inst)) two_address(Id::kIdAdd, value, inst);
      return;
    case Opcode::Sub: return two_address(Id::kIdSub, value, inst);
    case Opcode::And: return two_address(Id::kIdAnd, value, inst);
    case Opcode::Or: return two_address(Id::kIdOr, value, inst);
    case Opcode::Xor: return two_address(Id::kIdXor, value, inst);
    case Opcode::Select: return select_integer(value, inst);
    case Opcode::Store: return store_integer(address(inst), inst.args[2], size, kSpare);
    case Opcode::Load:
      widen_into(d, sized(address(inst), size), inst.type);
      return commit(value, d);
    case Opcode::Extend:
      widen_into(d, register_or_slot(a, size, kScratch), inst.type);
      return commit(value, d);
    case Opcode::Compare:
      a_.set(set_flags(inst.test()), kScratch.r8());
      a_.movzx(d.r32(), kScratch.r8());
      return commit(value, d);
    case Opcode::ToInt:
      a_.emit(choose({Id::kIdCvttsd2si, Id::kIdVcvttsd2si}), d, vector_register(a, kVectorScratch));
      return commit(value, d);
    case Opcode::Bits:
      a_.emit(choose({Id::kIdMovq, Id::kIdVmovq}), d, vector_register(a, kVectorScratch));
      return commit(value, d);
    case Opcode::Neg:
      load_integer(d, a);
      a_.neg(sized(d, size));
      commit(value, d);
      break;
    case Opcode::Mul: multiply(value, inst); break;
    case Opcode::AndNot: and_not(value, inst); break;
    case Opcode::Shl:
    case Opcode::Shr:
    case Opcode::Rotate: shift(value, inst); break;
    default: widening(value, inst);
  }
  flags_ = {};
}

}  // namespace quintet::jit::x64
