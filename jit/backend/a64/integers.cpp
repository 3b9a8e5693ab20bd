// Ops whose result is an Int, and stores of one.

#include "jit/backend/a64/emitter.h"

namespace quintet::jit::a64 {
namespace {

InstId three_register_form(Opcode opcode, bool is_signed) {
  switch (opcode) {
    case Opcode::Add: return Id::kIdAdd;
    case Opcode::Sub: return Id::kIdSub;
    case Opcode::Mul: return Id::kIdMul;
    case Opcode::MulHigh: return is_signed ? Id::kIdSmulh : Id::kIdUmulh;
    case Opcode::And: return Id::kIdAnd;
    case Opcode::AndNot: return Id::kIdBic;
    case Opcode::Or: return Id::kIdOrr;
    case Opcode::Xor: return Id::kIdEor;
    case Opcode::Shl: return Id::kIdLsl;
    case Opcode::Shr: return is_signed ? Id::kIdAsr : Id::kIdLsr;
    case Opcode::Rotate: return Id::kIdRor;
    default: return is_signed ? Id::kIdSdiv : Id::kIdUdiv;
  }
}

// Twelve bits, perhaps shifted up by twelve.
bool fits_addition(u64 number) {
  return number < 4096 || (number % 4096 == 0 && number < u64{4096} * 4096);
}

}  // namespace

bool Emitter::add_immediate(InstId add, InstId subtract, arm::Gp d, arm::Gp a, Value b) {
  if (!is_constant(b)) return false;
  const u64 number = wrap(a.size() == 8 ? Type::I64 : Type::I32, function_[b].number);
  if (!fits_addition(number) && !fits_addition(-number)) return false;
  const bool negates = !fits_addition(number);
  a_.emit(negates ? subtract : add, d, a, asmjit::Imm(negates ? -number : number));
  return true;
}

void Emitter::arithmetic(const Inst& inst, arm::Gp d) {
  const unsigned size = size_of(inst.type);
  const InstId id = three_register_form(inst.opcode, is_signed(inst.type));
  const arm::Gp a = integer_register(inst.args[0], size, kScratch);
  if (inst.opcode == Opcode::Add && add_immediate(Id::kIdAdd, Id::kIdSub, d, a, inst.args[1]))
    return;
  if (is_constant(inst.args[1])) {
    const u64 number = function_[inst.args[1]].number & low_bits(8 * size);
    const bool is_logical =
        inst.opcode == Opcode::And || inst.opcode == Opcode::Or || inst.opcode == Opcode::Xor;
    if (inst.opcode == Opcode::Shl || inst.opcode == Opcode::Shr || inst.opcode == Opcode::Rotate ||
        (is_logical && arm::Utils::isLogicalImm(number, 8 * size))) {
      a_.emit(id, d, a, asmjit::Imm(number));
      return;
    }
    if (inst.opcode == Opcode::Mul && std::has_single_bit(number - 1)) {
      a_.add(d, a, a, arm::lsl(std::countr_zero(number - 1)));
      return;
    }
  }
  const arm::Gp b = integer_register(inst.args[1], size, kSpare);
  a_.emit(id, inst.opcode == Opcode::Rem ? sized(kFar, size) : d, a, b);
  if (inst.opcode == Opcode::Rem) a_.msub(d, sized(kFar, size), b, a);
}

void Emitter::widen_into(arm::Gp to, arm::Gp from, Type type) {
  if (is_signed(type)) {
    a_.sbfx(to.x(), from.x(), 0, 8 * size_of(type));
  } else {
    a_.and_(to.x(), from.x(), low_bits(8 * size_of(type)));
  }
}

void Emitter::load_into(arm::Gp to, const arm::Mem& from, Type type) {
  switch (type) {
    case Type::U8: a_.ldrb(to.w(), from); break;
    case Type::U16: a_.ldrh(to.w(), from); break;
    case Type::U32: a_.ldr(to.w(), from); break;
    case Type::I16: a_.ldrsh(to.x(), from); break;
    case Type::I32: a_.ldrsw(to.x(), from); break;
    default: a_.ldr(to.x(), from);
  }
}

// A product goes straight into a sum or a difference.
bool Emitter::fuse(Value first, Value user) {
  const Inst& product = function_[first];
  const Inst& inst = function_[user];
  const bool adds = inst.opcode == Opcode::Add;
  if (product.opcode != Opcode::Mul || product.kind != Kind::Int || product.type != inst.type ||
      (!adds && inst.opcode != Opcode::Sub)) {
    return false;
  }
  // The factors may need both scratch registers.
  const Value other = inst.args[adds && inst.args[0] == first ? 1 : 0];
  if (other == first || !place(other).is_register()) return false;
  const unsigned size = size_of(inst.type);
  const arm::Gp a = integer_register(product.args[0], size, kScratch);
  const arm::Gp b = integer_register(product.args[1], size, kSpare);
  const arm::Gp d = integer_result(user, size);
  a_.emit(adds ? Id::kIdMadd : Id::kIdMsub, d, a, b, sized(arm::x(place(other).index), size));
  commit(user, d);
  return true;
}

void Emitter::integer_op(Value value, const Inst& inst) {
  const unsigned size = size_of(inst.type);
  const Value a = inst.args[0];
  const arm::Gp d = integer_result(value, 8);
  switch (inst.opcode) {
    case Opcode::Store: {
      // Reloading the value may need kFar as well, so the address must be out of it by then.
      arm::Mem to = address(inst, size);
      if (to.hasIndex() && place(inst.args[2]).where == Place::Where::Stack) {
        a_.add(kScratch, arm::x(to.baseId()), kFar);
        to = arm::ptr(kScratch);
      }
      return store_integer(to, integer_register(inst.args[2], 8, kSpare), size);
    }
    case Opcode::Load: load_into(d, address(inst, size), inst.type); break;
    case Opcode::Extend: widen_into(d, integer_register(a, 8, kScratch), inst.type); break;
    case Opcode::Neg: a_.neg(sized(d, size), integer_register(a, size, kScratch)); break;
    case Opcode::ToInt: a_.fcvtzs(d, vector_register(a, kVectorScratch)); break;
    case Opcode::Bits: a_.fmov(d, vector_register(a, kVectorScratch)); break;
    case Opcode::Compare: a_.cset(d, set_flags(inst.test())); break;
    case Opcode::Select: {
      const arm::CondCode code = set_flags(inst.test());
      const arm::Gp chosen = integer_register(inst.args[2], 8, kScratch);
      a_.csel(d, chosen, integer_register(inst.args[3], 8, kSpare), code);
      break;
    }
    default: arithmetic(inst, sized(d, size));
  }
  commit(value, d);
}

}  // namespace quintet::jit::a64
