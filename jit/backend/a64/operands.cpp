// From places to operands, and moves between them. Nothing here changes the flags, but write_back.
// Every limit on an offset is dealt with in this file.

#include "jit/backend/a64/emitter.h"

namespace quintet::jit::a64 {
namespace {

using Where = Place::Where;

// As twelve unsigned bits that count in units of the size, or as nine signed ones.
bool fits_offset(i64 offset, unsigned size) {
  return (offset >= 0 && offset % size == 0 && offset / size < 4096) ||
         (offset >= -256 && offset < 256);
}

}  // namespace

arm::Mem Emitter::offset_from(arm::Gp base, i64 offset, unsigned size) {
  if (fits_offset(offset, size)) return arm::ptr(base, static_cast<i32>(offset));
  if (base == kBase && fits_offset(offset - anchor_, size)) {
    return arm::ptr(kAnchor, static_cast<i32>(offset - anchor_));
  }
  a_.mov(kFar, offset);
  return arm::ptr(base, kFar);
}

arm::Mem Emitter::address(const Inst& inst, unsigned size) {
  const auto displacement = static_cast<i64>(inst.number);
  const arm::Gp base = integer_register(inst.args[0], 8, kScratch);
  if (inst.args[1] == kNoValue) return offset_from(base, displacement, size);
  const arm::Gp index = integer_register(inst.args[1], 8, kSpare);
  const auto shift = arm::lsl(std::countr_zero(inst.scale));
  a_.add(kScratch, base, index, shift);
  return offset_from(kScratch, displacement, size);
}

arm::Gp Emitter::integer_register(Value value, unsigned size, arm::Gp scratch) {
  if (place(value).is_register()) return sized(arm::x(place(value).index), size);
  if (function_[value].opcode == Opcode::Base) return sized(kBase, size);
  copy({Where::Integer, scratch.id()}, value);
  return sized(scratch, size);
}

arm::Gp Emitter::integer_result(Value value, unsigned size) const {
  return sized(place(value).is_register() ? arm::x(place(value).index) : kScratch, size);
}

void Emitter::store_integer(const arm::Mem& to, arm::Gp from, unsigned size) {
  a_.emit(size == 1 ? Id::kIdStrb : size == 2 ? Id::kIdStrh : Id::kIdStr, sized(from, size), to);
}

void Emitter::commit(Value value, arm::Gp result) {
  if (!place(value).is_register()) move(place(value), {Where::Integer, result.id()}, Kind::Int);
}

arm::Vec Emitter::vector_register(Value value, u32 scratch) {
  if (place(value).is_register()) return vector_of(place(value).index, kind(value));
  copy({Where::Vector, scratch}, value);
  return vector_of(scratch, kind(value));
}

arm::Vec Emitter::vector_result(Value value) const {
  return vector_of(place(value).is_register() ? place(value).index : kVectorScratch, kind(value));
}

void Emitter::commit(Value value, arm::Vec result) {
  if (!place(value).is_register()) move(place(value), {Where::Vector, result.id()}, kind(value));
}

void Emitter::move(Place to, Place from, Kind kind) {
  const bool is_integer = kind == Kind::Int;
  const auto reg = [&](Place place) -> Operand {
    return is_integer ? Operand(arm::x(place.index)) : Operand(vector_of(place.index, kind));
  };
  const auto slot = [&](Place place) { return offset_from(arm::sp, place.index, size_of(kind)); };
  if (to.is_register() && from.is_register()) {
    is_integer ? a_.mov(arm::x(to.index), arm::x(from.index))
               : a_.mov(arm::v(to.index).b16(), arm::v(from.index).b16());
  } else if (to.is_register()) {
    a_.emit(is_integer ? Id::kIdLdr : Id::kIdLdr_v, reg(to), slot(from));
  } else if (from.is_register()) {
    a_.emit(is_integer ? Id::kIdStr : Id::kIdStr_v, reg(from), slot(to));
  } else {
    const Place through =
        is_integer ? Place{Where::Integer, kScratch.id()} : Place{Where::Vector, kVectorScratch};
    move(through, from, kind);
    move(to, through, kind);
  }
}

void Emitter::materialize(Place to, Value floating) {
  const Inst& inst = function_[floating];
  if (inst.opcode == Opcode::Base) return move(to, {Where::Integer, kBase.id()}, Kind::Int);
  const bool is_integer = inst.kind == Kind::Int;
  const Place reg = to.is_register() ? to
                    : is_integer     ? Place{Where::Integer, kScratch.id()}
                                     : Place{Where::Vector, kVectorScratch};
  if (is_integer) {
    a_.mov(arm::x(reg.index), inst.number);
  } else {
    a_.ldr(vector_of(reg.index, inst.kind),
           offset_from(kPool, pooled(floating), size_of(inst.kind)));
  }
  if (reg != to) move(to, reg, inst.kind);
}

Place Emitter::spare(Kind kind) const {
  return kind == Kind::Int ? Place{Where::Integer, kSpare.id()}
                           : Place{Where::Vector, kVectorSpare};
}

void Emitter::write_back(const SideExit::Write& write) {
  const Kind of = kind(write.value);
  if (of != Kind::Int) {
    arm::Vec reg = vector_register(write.value, kVectorScratch);
    if (write.canonical) {
      canonicalize(vector_of(kVectorScratch, of), reg, of);
      reg = vector_of(kVectorScratch, of);
    }
    a_.str(reg, offset_from(kBase, write.offset, write.size));
    return;
  }
  arm::Gp reg = integer_register(write.value, 8, kScratch);
  if (write.addend != 0) {
    a_.mov(kFar, i64{write.addend});
    a_.add(kScratch, reg, kFar);
    reg = kScratch;
  }
  const unsigned first = write.size == 3 ? 2 : write.size;
  store_integer(offset_from(kBase, write.offset, first), reg, first);
  if (write.size != 3) return;
  a_.lsr(kScratch, reg, 16);
  store_integer(offset_from(kBase, write.offset + 2, 1), kScratch, 1);
}

}  // namespace quintet::jit::a64
