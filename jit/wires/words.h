#pragma once

#include "jit/ir/builder.h"
#include "uop/wire_folding.h"

namespace quintet::jit::wires {

// Where compiled code keeps a bit: at one place in a 32-bit word, whose other bits may be anything.
struct Lane {
  Value word = kNoValue;  // none for a constant
  u8 place = 0;           // or the constant

  static Lane constant(bool value) { return {kNoValue, static_cast<u8>(value ? 1 : 0)}; }
  bool is_constant() const { return word == kNoValue; }
  bool follows(Lane other) const {
    return !is_constant() && word == other.word && place == other.place + 1;
  }
  friend bool operator==(Lane, Lane) = default;
};

// Gates on 32 lanes at once, and the moving of bits into and out of words.
class Words {
 public:
  static constexpr u32 kLanes = 32;

  explicit Words(Builder& builder) : builder_(builder) {}

  Value constant(u32 bits) { return builder_.integer(bits); }
  Value binary(Opcode opcode, Value a, Value b) { return builder_.binary(opcode, Type::U32, a, b); }
  Value shifted_left(Value word, int places);  // or right, if negative
  Value exclusive_or(Value a, Value b);
  Value inverted_if(bool invert, Value word) {
    return invert ? exclusive_or(word, constant(~0U)) : word;
  }
  Value gate(uop::TruthTable table, Value a, Value b);

  // The bit at `place`, as a constant if it is certain.
  Lane lane(Value word, u32 place) const;
  Lane gate(uop::TruthTable table, Lane a, Lane b);

  // Bit i of the result is lanes[i]. The bits above those may be anything.
  Value gather(std::span<const Lane> lanes);
  // The same with zeros above.
  Value number(std::span<const Lane> lanes);
  // How many separate moves a gather needs.
  static u32 count_pieces(std::span<const Lane> lanes);

 private:
  Value gather(std::span<const Lane> lanes, u32 cared_for);

  Builder& builder_;
};

}  // namespace quintet::jit::wires
