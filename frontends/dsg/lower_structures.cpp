#include <algorithm>

#include "frontends/dsg/lowering.h"

namespace quintet::dsg {

using uop::constant;

void Lowering::copy_elements(const Structure& from, u32 slot, Context& changed) {
  for (u32 i = 0; i < from.elements.size(); ++i) {
    out_.move(cells_.element(slot, i, size_of(from.elements[i].type)), from.elements[i]);
  }
  changed.define(slot, from.definition);
}

// A whole definition is one instruction, since none of it takes effect before its end.
void Lowering::define_structure(const Command& c) {
  Context changed = context();
  changed.define(changed.slot_of(c.bits(4, 0)), c.at);
  switch_to(changed);
  const Structure defined = structure(c.bits(4, 0));
  for (const Operand& element : defined.elements) {
    const Command initial = code_.decode(place_.at);
    assign(element, constant(Type::U64, initial.immediate()));
    place_.at = initial.next;
  }
  place_.at = outline_.scope_of(c.at).after;
}

void Lowering::write_structure(const Command& c) {
  constexpr u32 kMostInlineWrites = 64;
  const uop::Buffer buffer = focus();
  const Structure source = structure(c.bits(3, 0));
  const Argument repeats = c.a_or(c.a());
  if (repeats.in_register || repeats.value * source.elements.size() > kMostInlineWrites) {
    return out_.host_call(kPerformCommand, {}, {}, {}, {},
                          {uop::Effects::kEverything, Cells::window(place_.focus)});
  }
  if (repeats.value == 0) return check_focus();
  check_room(repeats.value * source.bytes);
  for (u32 i = 0; i < repeats.value; ++i) {
    for (const Operand& element : source.elements) {
      out_.put(buffer, element, constant(Type::U32, 1), kNoRoom);
    }
  }
}

void Lowering::copy_structure(const Command& c) {
  if (c.uses_d() || c.uses_a()) {
    // Only the run can tell which context follows; the host returns the low half of its place.
    return out_.jump_via({from_host(Type::U32, {}), Place{c.next, 0, 0}.location()});
  }
  Context changed = context();
  copy_elements(structure(c.a()), changed.slot_of(c.d()), changed);
  switch_to(changed);
}

void Lowering::copy_parameter(const Command& c) {
  const Operand from = structure(c.a()).element(field(c.data[0], 7, 0));
  if (c.uses_d()) return assign(cells_.whole(c.d()), from);
  const Operand to = structure(c.d()).element(field(c.data[0], 15, 8));
  if (to.type != from.type) {
    throw Fault{fmt::format("the source element has {} bytes, but the target has {}",
                            size_of(from.type), size_of(to.type)),
                ErrorCode::BadOperand};
  }
  out_.move(to, from);
}

void Lowering::write_parameter(const Command& c) {
  assign(structure(c.d()).element(c.bits(7, 0)),
         c.uses_a() ? cells_.whole(c.a()) : constant(Type::U64, c.immediate()));
}

uop::Operand Lowering::element_by_register(const Structure& source, u32 reg) {
  constexpr u32 kMostOfMixedSizes = 32;
  const Vector<Operand>& elements = source.elements;
  const auto count = static_cast<u32>(elements.size());
  const bool is_mixed =
      std::ranges::adjacent_find(elements, std::not_equal_to{}, &Operand::type) != elements.end();
  if (count == 0 || (is_mixed && count > kMostOfMixedSizes)) return from_host(Type::U64);
  const Operand index = Cells::low(reg);
  fail_if(Condition::Ge, index, constant(Type::U32, count));
  const Operand first = is_mixed ? elements.front().as(Type::U64) : elements.front();
  const Operand value = out_.temporary(first.type);
  out_.load_cell(value, {first, count, sizeof(u64)}, index);
  if (!is_mixed) return value;

  // The rest of an element's eight bytes is left over from other definitions. Two bits for each
  // element give the logarithm of its size.
  u64 sizes = 0;
  for (u32 i = 0; i < count; ++i)
    sizes |= u64{std::bit_width(size_of(elements[i].type)) - 1U} << 2 * i;
  const auto number = [](u64 bits) { return constant(Type::U64, bits); };
  const Operand shifted = computed(Opcode::Shr, number(sizes), computed(Opcode::Add, index, index));
  const Operand width = computed(Opcode::Shl, number(8), computed(Opcode::And, shifted, number(3)));
  return computed(Opcode::And, value,
                  computed(Opcode::Shr, number(~u64{0}), computed(Opcode::Neg, width, {})));
}

void Lowering::read_parameter(const Command& c) {
  const Structure source = structure(c.bits(3, 0));
  assign(cells_.whole(c.d()),
         c.uses_a() ? element_by_register(source, c.a()) : source.element(c.bits(11, 4)));
}

void Lowering::write_component(const Command& c) {
  const u32 fields = c.data[0];
  const Operand target = structure(field(fields, 11, 8)).element(field(fields, 7, 0));
  const Operand source = c.uses_d()   ? Cells::low(c.d())
                         : c.uses_a() ? from_host(Type::U32)
                         : c.uses_b() ? element_by_register(structure(c.a()), c.b())
                                      : structure(c.a()).element(c.bits(7, 0));
  const u32 lowest = field(fields, 24, 20);
  const u64 mask = low_bits(field(fields, 31, 26)) << lowest;
  const Type type = target.type;
  const Operand shifted = computed(type, Opcode::Shl, source, constant(type, lowest));
  const Operand inserted = computed(Opcode::And, shifted, constant(type, mask));
  out_.compute(Opcode::Or, target, computed(Opcode::And, target, constant(type, ~mask)), inserted);
}

}  // namespace quintet::dsg
