#pragma once

#include <optional>
#include <unordered_map>

#include "tools/cc/back/code.h"

namespace quintet::cc {

// A constant, a wire, or the inverse of one, which costs nothing until it has to be stored.
class Bit {
 public:
  constexpr Bit() = default;
  static constexpr Bit constant(bool value) { return Bit(value ? 1 : 0); }
  static constexpr Bit of(Wire wire) { return Bit((wire + 1) << 1); }

  bool is_constant() const { return code_ < 2; }
  bool is_inverted() const { return (code_ & 1) != 0; }
  Wire wire() const { return (code_ >> 1) - 1; }
  Bit plain() const { return Bit(code_ & ~1U); }
  u32 code() const { return code_; }
  constexpr Bit operator~() const { return Bit(code_ ^ 1); }
  Bit inverted_if(bool invert) const { return invert ? ~*this : *this; }
  friend auto operator<=>(Bit, Bit) = default;

 private:
  explicit constexpr Bit(u32 code) : code_(code) {}

  u32 code_ = 0;
};

constexpr Bit kZero = Bit::constant(false);
constexpr Bit kOne = Bit::constant(true);

// Lowest first. Where bits are only moved, one may also stand for a wire that holds a word.
using Bits = std::vector<Bit>;

// A public number of 32 bits, in one wire if it is not a constant.
struct Word {
  static constexpr Word constant(u64 value) { return {kNoWire, static_cast<u32>(value)}; }
  static Word in(Bit wire) { return {wire.wire(), 0}; }
  bool is_constant() const { return wire == kNoWire; }
  bool is(u32 number) const { return is_constant() && value == number; }

  Wire wire;
  u32 value;
};

// Appends to a routine. It folds constants, and makes no gate twice between two labels.
class Builder {
 public:
  using Variable = WireRange;

  explicit Builder(Routine& routine);

  Bit bit_xor(Bit a, Bit b);
  Bit bit_and(Bit a, Bit b);
  Bit bit_or(Bit a, Bit b) { return ~bit_and(~a, ~b); }
  Bit select(Bit condition, Bit if_one, Bit if_zero);
  // A wire that holds it, even if it is a constant or an inverse.
  Wire plain_wire(Bit bit);

  Word add(Word a, Word b);
  Word multiply(Word a, Word b);
  Word join(std::span<const Bit> bits);
  Bits split(Word word, u32 count);
  // The wire that holds it, to pass or to keep among bits.
  Bit wire_of(Word word);
  Word word_in(Bit wire) const;

  Bits load(Word pointer, u32 count);
  void store(Word pointer, std::span<const Bit> bits);
  // Puts the bits side by side, for load_within().
  WireRange gather(std::span<const Bit> bits);
  WireRange constant_words(std::span<const u32> values);
  WireRange zeros(u32 count);
  void store(Word pointer, WireRange wires);
  Bits load_within(WireRange wires, Word offset, u32 count);

  Variable new_variable(u32 count) { return routine_.add_bundle(count, true); }
  Bits read(Variable variable);
  void write(Variable variable, const Bits& bits);

  LabelId new_label() { return routine_.label_count++; }
  void place(LabelId label);
  void branch(Bit condition, LabelId label);
  void jump(LabelId label) { branch(kOne, label); }

  Bits enter(u32 count);
  void leave(std::span<const Bit> results);
  Bits call(RoutineId routine, std::span<const Bit> arguments, u32 result_count);
  Bits input(Party party, std::span<const Bit> offset);
  void output(Party party, std::span<const Bit> word);

  // Starts a new piece. Circuits do so at regular steps, so that their pieces repeat.
  void cut() { routine_.piece_runs.push_back(runs); }

  LocationId location = 0;  // of the ops to come
  u64 runs = 1;             // how often they will run

 private:
  Bits emit(Op op, u32 result_count);
  Bit gate(u32 table, Wire a, Wire b);
  std::optional<Bit> cancel(Bit sum, Bit term) const;
  Word arithmetic(Op::Kind kind, Word a, Word b);

  Routine& routine_;
  std::unordered_map<Wire, std::pair<Wire, Wire>> xor_operands_;
  std::unordered_map<Wire, u32> constant_values_;
  // What is known since the last label.
  std::unordered_map<u64, Bit> gates_;
  std::unordered_map<u32, Bit> constants_;
  std::unordered_map<Wire, Bits> variables_;
};

}  // namespace quintet::cc
