#include "tools/cc/back/builder.h"

#include <algorithm>

namespace quintet::cc {

using Kind = Op::Kind;

Builder::Builder(Routine& routine) : routine_(routine) { cut(); }

Bits Builder::emit(Op op, u32 result_count) {
  Bits results;
  if (result_count != 0) {
    op.result = routine_.add_bundle(result_count);
    for_each_wire(op.result, [&](Wire wire) { results.push_back(Bit::of(wire)); });
  }
  op.location = location;
  op.piece = routine_.piece_runs.size() - 1;
  routine_.ops.push_back(op);
  return results;
}

Bit Builder::gate(u32 table, Wire a, Wire b) {
  const auto [entry, is_new] = gates_.try_emplace(u64{table} << 60 | u64{a} << 30 | b);
  if (is_new) entry->second = emit({.kind = Kind::Gate, .a = a, .b = b, .immediate = table}, 1)[0];
  return entry->second;
}

// (x ^ y) ^ y is x. This is how the arms of an `if` come back to the condition around it.
std::optional<Bit> Builder::cancel(Bit sum, Bit term) const {
  const auto found = xor_operands_.find(sum.wire());
  if (found == xor_operands_.end()) return std::nullopt;
  if (found->second.first == term.wire()) return Bit::of(found->second.second);
  if (found->second.second == term.wire()) return Bit::of(found->second.first);
  return std::nullopt;
}

Bit Builder::bit_xor(Bit a, Bit b) {
  if (a > b) std::swap(a, b);
  const bool inverted = a.is_inverted() != b.is_inverted();
  if (a.is_constant()) return b.plain().inverted_if(inverted);
  if (a.plain() == b.plain()) return Bit::constant(inverted);
  if (const std::optional<Bit> rest = cancel(b, a)) return rest->inverted_if(inverted);
  const Bit sum = gate(kXorTable, a.wire(), b.wire());
  xor_operands_[sum.wire()] = {a.wire(), b.wire()};
  return sum.inverted_if(inverted);
}

Bit Builder::bit_and(Bit a, Bit b) {
  if (a > b) std::swap(a, b);
  if (a == kZero || a == ~b) return kZero;
  if (a == kOne || a == b) return b;
  return gate(1U << ((a.is_inverted() ? 0 : 1) + (b.is_inverted() ? 0 : 2)), a.wire(), b.wire());
}

Bit Builder::select(Bit condition, Bit if_one, Bit if_zero) {
  if (condition.is_constant()) return condition == kOne ? if_one : if_zero;
  // One form for both polarities, so that a minimum and a maximum share their ANDs.
  if (condition.is_inverted()) return select(~condition, if_zero, if_one);
  return bit_xor(if_zero, bit_and(condition, bit_xor(if_one, if_zero)));
}

Bit Builder::wire_of(Word word) {
  if (!word.is_constant()) return Bit::of(word.wire);
  const auto [entry, is_new] = constants_.try_emplace(word.value);
  if (is_new) entry->second = emit({.kind = Kind::Const, .immediate = word.value}, 1)[0];
  constant_values_[entry->second.wire()] = word.value;
  return entry->second;
}

Word Builder::word_in(Bit wire) const {
  const auto found = constant_values_.find(wire.wire());
  return found != constant_values_.end() ? Word::constant(found->second) : Word::in(wire);
}

Wire Builder::plain_wire(Bit bit) {
  if (bit.is_constant()) return wire_of(Word::constant(bit == kOne ? 1 : 0)).wire();
  return bit.is_inverted() ? gate(kNotTable, bit.wire(), bit.wire()).wire() : bit.wire();
}

Word Builder::arithmetic(Kind kind, Word a, Word b) {
  return Word::in(emit({.kind = kind, .a = wire_of(a).wire(), .b = wire_of(b).wire()}, 1)[0]);
}

Word Builder::add(Word a, Word b) {
  if (a.is_constant() && b.is_constant()) return Word::constant(a.value + b.value);
  if (a.is(0) || b.is(0)) return a.is(0) ? b : a;
  return arithmetic(Kind::Add, a, b);
}

Word Builder::multiply(Word a, Word b) {
  if (a.is_constant() && b.is_constant()) return Word::constant(u64{a.value} * b.value);
  if (a.is(1) || b.is(1)) return a.is(1) ? b : a;
  return arithmetic(Kind::Multiply, a, b);
}

Word Builder::join(std::span<const Bit> bits) {
  bits = bits.first(std::min<size_t>(bits.size(), kWordBits));
  u32 top = 0;  // the value of the constant bits at the top
  for (; !bits.empty() && bits.back().is_constant(); bits = bits.first(bits.size() - 1)) {
    top |= u32{bits.back() == kOne} << (bits.size() - 1);
  }
  if (bits.empty()) return Word::constant(top);
  const Word low = Word::in(emit({.kind = Kind::Join, .source = gather(bits)}, 1)[0]);
  return add(low, Word::constant(top));
}

Bits Builder::split(Word word, u32 count) {
  if (!word.is_constant()) return emit({.kind = Kind::Split, .a = word.wire}, count);
  Bits bits;
  for (u32 i = 0; i < count; ++i) bits.push_back(Bit::constant((word.value >> i & 1) != 0));
  return bits;
}

// Bits are copied one by one, so that each can die alone. Later passes remove or join the copies.
WireRange Builder::gather(std::span<const Bit> bits) {
  if (bits.empty()) return {};
  const WireRange wires = routine_.add_bundle(bits.size());
  for (u32 at = 0; at < bits.size();) {
    u32 constants = 0, value = 0;
    for (; at + constants < bits.size() && constants < kWordBits; ++constants) {
      if (!bits[at + constants].is_constant()) break;
      value |= u32{bits[at + constants] == kOne} << constants;
    }
    const WireRange target{wires.first + at, std::max(constants, 1U)};
    if (constants > 1) {
      emit({.kind = Kind::Split, .result = target, .a = wire_of(Word::constant(value)).wire()}, 0);
    } else if (constants == 1) {
      emit({.kind = Kind::Const, .result = target, .immediate = value}, 0);
    } else {
      emit({.kind = Kind::Copy, .result = target, .source = {plain_wire(bits[at]), 1}}, 0);
    }
    at += target.count;
  }
  return wires;
}

WireRange Builder::constant_words(std::span<const u32> values) {
  const WireRange wires = routine_.add_bundle(values.size());
  for (u32 i = 0; i < values.size(); ++i) {
    emit({.kind = Kind::Const, .result = {wires.first + i, 1}, .immediate = values[i]}, 0);
  }
  return wires;
}

// Each copy doubles the zeros so far.
WireRange Builder::zeros(u32 count) {
  const WireRange wires = routine_.add_bundle(count);
  emit({.kind = Kind::Const, .result = {wires.first, 1}}, 0);
  for (u32 done = 1; done < count; done *= 2) {
    const u32 step = std::min(done, count - done);
    emit({.kind = Kind::Copy, .result = {wires.first + done, step}, .source = {wires.first, step}},
         0);
  }
  return wires;
}

Bits Builder::load(Word pointer, u32 count) {
  return emit({.kind = Kind::Load, .a = wire_of(pointer).wire()}, count);
}

Bits Builder::load_within(WireRange wires, Word offset, u32 count) {
  const Word start = Word::in(emit({.kind = Kind::Address, .source = wires}, 1)[0]);
  return emit({.kind = Kind::Load, .a = add(start, offset).wire, .source = wires}, count);
}

void Builder::store(Word pointer, std::span<const Bit> bits) { store(pointer, gather(bits)); }

void Builder::store(Word pointer, WireRange wires) {
  emit({.kind = Kind::Store, .a = wire_of(pointer).wire(), .source = wires}, 0);
}

// Reading takes a copy, so that the bits keep their values when the variable changes.
Bits Builder::read(Variable variable) {
  if (variable.count == 0) return {};
  Bits& bits = variables_[variable.first];
  if (bits.empty()) {
    Bits own;
    for_each_wire(variable, [&](Wire wire) { own.push_back(Bit::of(wire)); });
    for_each_wire(gather(own), [&](Wire wire) { bits.push_back(Bit::of(wire)); });
  }
  return bits;
}

void Builder::write(Variable variable, const Bits& bits) {
  if (variable.count == 0) return;
  const WireRange source = gather(bits);
  for (u32 i = 0; i < variable.count; ++i) {
    emit({.kind = Kind::Copy, .result = {variable.first + i, 1}, .source = {source.first + i, 1}},
         0);
  }
  variables_[variable.first] = bits;
}

void Builder::place(LabelId label) {
  emit({.kind = Kind::Label, .immediate = label}, 0);
  gates_ = decltype(gates_)();
  constants_.clear();
  variables_.clear();
}

void Builder::branch(Bit condition, LabelId label) {
  if (condition == kZero) return;
  emit({.kind = Kind::Branch, .a = plain_wire(condition), .immediate = label}, 0);
}

Bits Builder::enter(u32 count) { return emit({.kind = Kind::Enter}, count); }

void Builder::leave(std::span<const Bit> results) {
  emit({.kind = Kind::Return, .source = gather(results)}, 0);
}

Bits Builder::call(RoutineId routine, std::span<const Bit> arguments, u32 result_count) {
  return emit({.kind = Kind::Call, .source = gather(arguments), .immediate = routine},
              result_count);
}

Bits Builder::input(Party party, std::span<const Bit> offset) {
  return emit({.kind = Kind::Input, .source = gather(offset), .immediate = static_cast<u32>(party)},
              kWordBits);
}

void Builder::output(Party party, std::span<const Bit> word) {
  emit({.kind = Kind::Output, .source = gather(word), .immediate = static_cast<u32>(party)}, 0);
}

}  // namespace quintet::cc
