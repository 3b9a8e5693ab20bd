#include "tools/cc/front/function_writer.h"

#include <algorithm>

namespace quintet::cc {

ValueId FunctionWriter::append(Instruction instruction) {
  instruction.location = location;
  const ValueId id = function_.add(std::move(instruction));
  block().body.push_back(id);
  return id;
}

// shape_control_flow() moves constants to the entry, so any block may use one.
ValueId FunctionWriter::constant(unsigned width, u64 value, ObjectId object) {
  value &= low_bits(width);
  const auto [entry, is_new] = constants_.try_emplace({width, value, object});
  if (is_new) {
    entry->second = append({.width = static_cast<u8>(width), .immediate = value, .size = object});
  }
  return entry->second;
}

ValueId FunctionWriter::binary(Opcode opcode, ValueId a, ValueId b) {
  const bool compares = opcode >= Opcode::Equal && opcode <= Opcode::SLess;
  return append({opcode, static_cast<u8>(compares ? 1 : width_of(a)), a, b});
}

ValueId FunctionWriter::with_constant(Opcode opcode, ValueId a, u64 b) {
  return binary(opcode, a, constant(width_of(a), b));
}

ValueId FunctionWriter::convert(Opcode opcode, ValueId value, unsigned width) {
  return width == width_of(value) ? value : append({opcode, static_cast<u8>(width), value});
}

ValueId FunctionWriter::select(ValueId condition, ValueId if_true, ValueId if_false) {
  return append({Opcode::Select, static_cast<u8>(width_of(if_true)), if_true, if_false, condition});
}

// A size past the limit is cut to it, which is enough for the call to be refused.
ValueId FunctionWriter::local(u64 size, u64 alignment) {
  const u64 offset = round_up(function_.frame_bytes, alignment);
  function_.frame_bytes = std::min<u64>(round_up(offset + size + 1, 8), kMostMemoryBytes);
  return append({.opcode = Opcode::Local,
                 .width = kPointerWidth,
                 .a = kFrameValue,
                 .immediate = offset,
                 .size = static_cast<u32>(size)});
}

ValueId FunctionWriter::count_ones(ValueId value) {
  return append({Opcode::PopCount, static_cast<u8>(width_of(value)), value});
}

ValueId FunctionWriter::count_leading_zeros(ValueId value) {
  return count_trailing_zeros(reverse(value, 1));
}

ValueId FunctionWriter::count_trailing_zeros(ValueId value) {
  const ValueId less_one = with_constant(Opcode::Sub, value, 1);
  return count_ones(binary(Opcode::And, invert(value), less_one));
}

ValueId FunctionWriter::reverse(ValueId value, unsigned field_width) {
  const unsigned width = width_of(value);
  ValueId result = constant(width, 0);
  for (unsigned at = 0; at < width; at += field_width) {
    const ValueId shifted = with_constant(Opcode::LShr, value, at);
    const ValueId field = with_constant(Opcode::And, shifted, low_bits(field_width));
    const ValueId placed = with_constant(Opcode::Shl, field, width - field_width - at);
    result = binary(Opcode::Xor, result, placed);
  }
  return result;
}

// The other half moves in two steps, since a count of 0 must move it by the whole width.
ValueId FunctionWriter::funnel_shift(Opcode direction, ValueId high, ValueId low, ValueId count) {
  const bool left = direction == Opcode::Shl;
  const Opcode opposite = left ? Opcode::LShr : Opcode::Shl;
  const ValueId kept = binary(direction, left ? high : low, count);
  const ValueId stepped = with_constant(opposite, left ? low : high, 1);
  return binary(Opcode::Xor, kept, binary(opposite, stepped, invert(count)));
}

}  // namespace quintet::cc
