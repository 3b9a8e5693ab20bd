// From places to operands, and moves between them. Nothing here changes the flags, but write_back.

#include "jit/backend/x64/emitter.h"

namespace quintet::jit::x64 {
namespace {

using Where = Place::Where;

// An immediate is sign-extended, so that of a narrow op is the signed reading of its bytes.
i64 as_immediate(u64 number, unsigned size) {
  const unsigned spare = 64 - 8 * size;
  return static_cast<i64>(number << spare) >> spare;
}

}  // namespace

x86::Gp sized(x86::Gp reg, unsigned size) {
  switch (size) {
    case 1: return reg.r8();
    case 2: return reg.r16();
    case 4: return reg.r32();
    default: return reg.r64();
  }
}

x86::Vec vector_of(u32 number, Kind kind) {
  if (kind == Kind::V512) return x86::zmm(number);
  if (kind == Kind::V256) return x86::ymm(number);
  return x86::xmm(number);
}

Operand Emitter::integer_operand(Value value, unsigned size, x86::Gp scratch) {
  if (is_constant(value)) {
    const i64 immediate = as_immediate(function_[value].number, size);
    if (immediate == static_cast<i32>(immediate)) return asmjit::Imm(immediate);
  }
  return register_or_slot(value, size, scratch);
}

Operand Emitter::register_or_slot(Value value, unsigned size, x86::Gp scratch) {
  if (place(value).where == Where::Stack) return slot(place(value), size);
  return integer_register(value, size, scratch);
}

x86::Gp Emitter::integer_register(Value value, unsigned size, x86::Gp scratch) {
  if (place(value).is_register()) return sized(x86::gpq(place(value).index), size);
  if (function_[value].opcode == Opcode::Base) return sized(kBase, size);
  load_integer(scratch, value);
  return sized(scratch, size);
}

x86::Gp Emitter::integer_result(Value value) const {
  return place(value).is_register() ? x86::gpq(place(value).index) : kScratch;
}

void Emitter::load_integer(x86::Gp to, Value value) { copy({Where::Integer, to.id()}, value); }

void Emitter::store_integer(x86::Mem to, Value value, unsigned size, x86::Gp scratch) {
  to.setSize(size);
  a_.emit(Id::kIdMov, to,
          is_constant(value) ? integer_operand(value, size, scratch)
                             : Operand(integer_register(value, size, scratch)));
}

void Emitter::commit(Value value, x86::Gp result) {
  const Place from{Where::Integer, result.id()};
  if (place(value) != from) move(place(value), from, Kind::Int);
}

Operand Emitter::vector_operand(Value value) {
  if (place(value).is_register()) return vector_of(place(value).index, kind(value));
  return is_constant(value) ? in_pool(pooled(value)) : slot(place(value), 0);
}

x86::Vec Emitter::vector_register(Value value, u32 scratch) {
  const x86::Vec reg =
      vector_of(place(value).is_register() ? place(value).index : scratch, kind(value));
  move_vector(reg, vector_operand(value), kind(value));
  return reg;
}

x86::Vec Emitter::vector_result(Value value) const {
  return vector_of(place(value).is_register() ? place(value).index : kVectorScratch, kind(value));
}

void Emitter::move_vector(const Operand& to, const Operand& from, Kind kind) {
  if (to == from) return;
  const bool whole = kind != Kind::Real || (to.isReg() && from.isReg());
  a_.emit(whole ? choose({Id::kIdMovups, Id::kIdVmovups}) : choose({Id::kIdMovsd, Id::kIdVmovsd}),
          to, from);
}

void Emitter::commit(Value value, x86::Vec result) {
  move_vector(vector_operand(value), result, kind(value));
}

void Emitter::move(Place to, Place from, Kind kind) {
  if (to.where == Where::Stack && from.where == Where::Stack) {
    const Place through = kind == Kind::Int ? Place{Where::Integer, kScratch.id()}
                                            : Place{Where::Vector, kVectorScratch};
    move(through, from, kind);
    return move(to, through, kind);
  }
  const auto operand = [&](Place place) -> Operand {
    if (place.where == Where::Stack) return slot(place, 0);
    if (place.where == Where::Integer) return x86::gpq(place.index);
    return vector_of(place.index, kind);
  };
  if (kind != Kind::Int) return move_vector(operand(to), operand(from), kind);
  a_.emit(Id::kIdMov, operand(to), operand(from));
}

void Emitter::materialize(Place to, Value floating) {
  const Inst& inst = function_[floating];
  if (inst.opcode == Opcode::Base) return move(to, {Where::Integer, kBase.id()}, Kind::Int);
  if (inst.kind != Kind::Int) {
    const u32 number = to.is_register() ? to.index : kVectorScratch;
    return move(to, {Where::Vector, vector_register(floating, number).id()}, inst.kind);
  }
  if (to.where == Where::Stack) return store_integer(slot(to, 8), floating, 8, kScratch);
  a_.mov(sized(x86::gpq(to.index), inst.number <= low_bits(32) ? 4 : 8), inst.number);
}

Place Emitter::spare(Kind kind) const {
  return kind == Kind::Int ? Place{Where::Integer, kSpare.id()}
                           : Place{Where::Vector, kVectorSpare};
}

x86::Mem Emitter::address(const Inst& inst) {
  const auto displacement = static_cast<i32>(inst.number);
  const x86::Gp base = integer_register(inst.args[0], 8, kScratch);
  if (inst.args[1] == kNoValue) return x86::ptr(base, displacement);
  const x86::Gp index = integer_register(inst.args[1], 8, base == kScratch ? kSpare : kScratch);
  const x86::Mem sum = x86::ptr(base, index, std::countr_zero(inst.scale), displacement);
  if (index != kSpare) return sum;
  a_.lea(kScratch, sum);
  return x86::ptr(kScratch);
}

void Emitter::write_back(const SideExit::Write& write) {
  const x86::Mem to = x86::ptr(kBase, static_cast<i32>(write.offset));
  const Kind of = kind(write.value);
  if (of != Kind::Int) {
    x86::Vec reg = vector_register(write.value, kVectorScratch);
    if (write.canonical) {
      canonicalize(vector_of(kVectorScratch, of), reg, of);
      reg = vector_of(kVectorScratch, of);
    }
    return move_vector(to, reg, of);
  }
  if (write.size != 3 && write.addend == 0)
    return store_integer(to, write.value, write.size, kScratch);
  load_integer(kScratch, write.value);
  if (write.addend != 0) a_.add(kScratch, write.addend);
  if (write.size != 3) {
    a_.mov(to, sized(kScratch, write.size));
    return;
  }
  a_.mov(to, kScratch.r16());
  a_.shr(kScratch.r32(), 16);
  a_.mov(to.cloneAdjusted(2), kScratch.r8());
}

}  // namespace quintet::jit::x64
