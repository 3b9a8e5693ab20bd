#include "frontends/ksasm/lowering/step.h"

#include <algorithm>

namespace quintet::ksasm {

using uop::kMaxLanes;

bool is_plain_memory(const uop::Machine& machine, u32 address, u32 size) {
  const u32 end = address + size;
  return end <= kMemoryBytes && (machine.watches({address, end}) & uop::kDevice) == 0;
}

Step::Step(uop::Builder& builder, const uop::Machine& machine, const Instruction& instruction,
           uop::Location location, const Devices& attached)
    : ir(builder),
      in(instruction),
      next((address_of(location) + kInstructionBytes) & kAddressMask),
      devices(attached),
      machine_(machine),
      fetched_(is_fetched(location)) {}

void Step::resolve_operands() {
  Operand base = fetched_ ? convert(kFetchedWord, Type::U24, 1) : constant(Type::U24, in.base);
  base = follow({base}, in.indirect_base, DataType::P24).address;
  a = follow(in.base_form ? offset_from(base, in.offset_a, kNarrowOffsetA) : Place{base},
             in.indirect_a, in.type_a);
  b = follow(offset_from(base, in.offset_b, in.field_b()), in.indirect_b, in.type_b);
}

Operand Step::fetched_offset(OffsetField field) {
  const Operand offset = ir.temporary(Type::I64);
  ir.compute(Opcode::Shl, offset, kFetchedWord.as(Type::I64),
             constant(Type::I64, 64 - field.shift - field.bits));
  ir.compute(Opcode::Shr, offset, offset, constant(Type::I64, 64 - field.bits));
  return offset;
}

Place Step::offset_from(Operand base, i32 offset, OffsetField field) {
  // The wide offset's top bit is also in the shape, so `offset` means nothing once fetched.
  if (!fetched_ && base.is_constant()) return {constant(Type::U24, base.bits + offset)};
  if (!fetched_ && offset >= 0) return {base, {}, static_cast<u32>(offset)};
  const Operand sum = ir.temporary(Type::U24);
  ir.compute(Opcode::Add, sum, base,
             fetched_ ? fetched_offset(field) : constant(Type::U24, static_cast<u64>(offset)));
  return {sum};
}

Place Step::follow(Place place, bool indirect, DataType type) {
  place.type = indirect ? DataType::P24 : type;
  return indirect ? Place{read(place, 1), type} : place;
}

Operand Step::full_address(const Place& place) {
  if (place.displacement == 0) return place.address;
  const Operand sum = ir.temporary(Type::U24);
  ir.compute(Opcode::Add, sum, place.address, constant(Type::U24, place.displacement));
  return sum;
}

bool Step::is_writable_cell(unsigned elements) const {
  const u32 address = a.address.offset();
  return is_cell(a, elements) &&
         (machine_.watches({address, address + elements * size_of(a.type)}) & uop::kReadOnly) == 0;
}

bool Step::is_cell(const Place& place, unsigned elements) const {
  return place.address.is_constant() &&
         is_plain_memory(machine_, place.address.offset(), elements * size_of(place.type));
}

Operand Step::read(const Place& place, unsigned elements) {
  const Type type = part_type(place.type);
  if (is_cell(place, elements)) return cell(type, place.address.offset());
  const unsigned parts = elements * parts_of(place.type);
  const Operand value = ir.temporary(type, parts);
  if (parts > kMaxLanes && devices.from_host) {
    ir.host_call(kReadWhole, {}, full_address(place), constant(Type::U32, parts * size_of(type)));
    move_parts(value, cell(type, kArgumentA), parts);
    return value;
  }
  for (unsigned i = 0; i < parts; i += kMaxLanes) {
    ir.load(value.lane(i), {place.address, 1, place.displacement + i * size_of(type)},
            std::min(parts - i, kMaxLanes));
  }
  return value;
}

Operand Step::read_real(const Place& place, unsigned elements) {
  const Operand parts = read(place, elements);
  return place.type == DataType::C128 && elements > 1 ? extract_part(parts, 0, elements) : parts;
}

Operand Step::destination() {
  const Type type = part_type(a.type);
  if (is_writable_cell(in.width)) return cell(type, a.address.offset());
  return ir.temporary(type, in.width * parts_of(a.type));
}

void Step::write(Operand parts, unsigned elements) {
  const unsigned count = elements * parts_of(a.type);
  if (is_writable_cell(elements)) {
    const Operand target = cell(parts.type, a.address.offset());
    if (target != parts) move_parts(target, parts, count);
  } else if (count <= kMaxLanes) {
    ir.store({a.address, 1, a.displacement}, parts, count);
  } else if (devices.from_host) {
    move_parts(cell(parts.type, kArgumentA), parts, count);
    ir.host_call(kWriteWhole, {}, full_address(a), constant(Type::U32, elements * size_of(a.type)));
  } else {
    const Operand address = ir.temporary(Type::U24);  // the first store may overwrite the pointer
    ir.move(address, full_address(a));
    ir.store({address}, parts, kMaxLanes);
    ir.store({address, 1, kMaxLanes * size_of(parts.type)}, parts.lane(kMaxLanes),
             count - kMaxLanes);
  }
}

void Step::assign(Operand value) {
  if (!is_writable_cell(in.width)) return write(convert(value, part_type(a.type)));
  ir.move(destination(), value, in.width);
}

Operand Step::compute(Opcode opcode, Operand x, Operand y) {
  const Operand result = vector(x.type);
  ir.compute(opcode, result, x, y, in.width);
  return result;
}

Operand Step::math(uop::MathFunction function, Operand x, Operand y) {
  const Operand result = vector(Type::F64);
  ir.math(function, result, x, y, in.width);
  return result;
}

Operand Step::compare(Condition condition, Operand x, Operand y) {
  const Operand result = vector(Type::U8);
  ir.compare(condition, result, x, y, in.width);
  return result;
}

Operand Step::select(Operand choice, Operand if_set, Operand if_clear) {
  const Operand result = vector(if_set.type);
  ir.select(result, choice, if_set, if_clear, in.width);
  return result;
}

Operand Step::convert(Operand value, Type type, unsigned lanes) {
  if (size_of(value.type) == size_of(type) && is_float(value.type) == is_float(type)) {
    return value.as(type);
  }
  const Operand result = ir.temporary(type, lanes);
  ir.move(result, value, lanes);
  return result;
}

Operand Step::extract_part(Operand packed, unsigned part, unsigned elements) {
  const Operand result = ir.temporary(Type::F64, elements);
  for (unsigned i = 0; i < elements; ++i) ir.move(result.lane(i), packed.lane(2 * i + part));
  return result;
}

void Step::move_parts(Operand to, Operand from, unsigned parts) {
  for (unsigned i = 0; i < parts; i += kMaxLanes) {
    ir.move(to.lane(i), from.lane(i), std::min(parts - i, kMaxLanes));
  }
}

}  // namespace quintet::ksasm
