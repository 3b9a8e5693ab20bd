#pragma once

#include <bit>

#include "support/types.h"

// The gate stream: which gates reach a SecretDomain. Two parties agree only if every tier folds
// exactly so. An operand that is not secret is put into the truth table, and so is the fact that
// both operands are one wire; what is left of the table is then a constant, a copy or one gate.
namespace quintet::uop {

// Bit (a + 2 * b) is the result.
using TruthTable = u8;

constexpr TruthTable kXorTable = 0b0110;
constexpr TruthTable kAndTable = 0b1000;
constexpr TruthTable kFirstTable = 0b1010;

constexpr bool apply_table(TruthTable table, bool a, bool b) {
  return (table >> (a + 2 * b) & 1) != 0;
}

constexpr TruthTable with_first(TruthTable table, bool a) { return (table >> a & 0b0101) * 0b11; }
constexpr TruthTable with_second(TruthTable table, bool b) {
  return (table >> 2 * b & 0b0011) * 0b101;
}
constexpr TruthTable with_equal_operands(TruthTable table) {
  return ((table & 1) | (table >> 2 & 2)) * 0b101;
}

// A table as shape(a ^ invert_a, b ^ invert_b) ^ invert.
struct GateForm {
  enum class Shape : u8 { Zero, First, Second, Xor, And };

  Shape shape = Shape::Zero;
  bool invert = false;
  bool invert_a = false;
  bool invert_b = false;
};

constexpr GateForm form_of(TruthTable table) {
  using enum GateForm::Shape;
  const int ones = std::popcount(table);
  if (ones % 2 != 0) {
    const int odd_row = std::countr_zero(static_cast<unsigned>(ones == 1 ? table : ~table));
    return {And, ones == 3, (odd_row & 1) == 0, (odd_row & 2) == 0};
  }
  const bool at_zero = apply_table(table, false, false);
  const bool reads_a = apply_table(table, true, false) != at_zero;
  const bool reads_b = apply_table(table, false, true) != at_zero;
  if (reads_a) return {reads_b ? Xor : First, at_zero};
  return {reads_b ? Second : Zero, at_zero};
}

}  // namespace quintet::uop
