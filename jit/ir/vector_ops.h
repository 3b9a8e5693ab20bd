#pragma once

#include "jit/ir/builder.h"
#include "jit/ir/instruction_set.h"

namespace quintet::jit {

// The unsigned type of 1, 2, 3, 4 or 8 bytes.
constexpr Type unsigned_type(unsigned size) {
  constexpr Type kNarrow[] = {Type::U8, Type::U16, Type::U24, Type::U32};
  return size <= 4 ? kNarrow[size - 1] : Type::U64;
}

constexpr Type wide_type(Type type) { return is_signed(type) ? Type::I64 : Type::U64; }

// Lanes that come to less are worked on one at a time.
constexpr unsigned kFewestVectorBytes = 4;

// Operations on vectors, made of other instructions where the CPU lacks their own. Each gives
// kNoValue if it cannot be done, or if it is given kNoValue, so only a last result needs a test.
class VectorOps {
 public:
  VectorOps(Builder& builder, const Cpu& cpu) : b_(builder), cpu_(cpu) {}

  Value constant(Kind kind, Type type, u64 bits);
  // Lane i is lanes[i].
  Value constant(Type type, std::span<const u64> lanes);
  // An Int's low bytes, or a Real, in every lane.
  Value splat(Kind kind, Type type, Value scalar);

  Value binary(Opcode opcode, Type type, Value a, Value b);
  Value binary_with(Opcode opcode, Type type, Value a, u64 b);
  // Shl or Shr, by counts below 64.
  Value shift(Opcode opcode, Type type, Value a, unsigned count);
  Value shift_lanes(Opcode opcode, Type type, Value a, Value counts);
  // The bits of `if_set` where the mask has ones, and of `if_clear` elsewhere.
  Value blend(Value mask, Value if_set, Value if_clear);

  // As the micro-op Convert, for the first `count` lanes, which may fill only half of a Real.
  Value convert(Type to, Type from, Value lanes, unsigned count);
  // Lane i of the result is lane indices[i] of the vector, which has as many lanes.
  Value permute(Value lanes, std::span<const u8> indices);
  // The same, by a vector of indices that are of the lanes' type and in range.
  Value permute(Type type, Value lanes, Value indices);
  // Folds all lanes, in any order. Gives an Int with the result in its low bytes, or a Real.
  Value reduce(Opcode opcode, Type type, Value lanes);

 private:
  bool has(Opcode opcode, Value a, Type type) const {
    return a != kNoValue && supports(cpu_, opcode, b_[a].kind, type);
  }
  Value multiply_64(Value a, Value b);
  Value resize(Opcode opcode, Type from, Value lanes, unsigned count);
  Value to_reals(Type from, Value lanes, unsigned count);
  // A signed shift right of 64-bit lanes, from an unsigned one.
  template <typename Shift>
  Value keeping_sign(Value a, Shift shift_unsigned);

  Builder& b_;
  Cpu cpu_;
};

}  // namespace quintet::jit
