#pragma once

#include <map>

#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// Appends instructions to the last block of a function.
class FunctionWriter {
 public:
  explicit FunctionWriter(Function& function) : function_(function) {}

  unsigned width_of(ValueId value) const { return function_.values[value].width; }
  Block& block() { return function_.blocks.back(); }
  BlockId next_block() const { return function_.blocks.size(); }
  void start_block() { function_.blocks.push_back({.location = location}); }

  ValueId append(Instruction instruction);
  ValueId constant(unsigned width, u64 value, ObjectId object = 0);
  ValueId binary(Opcode opcode, ValueId a, ValueId b);
  ValueId with_constant(Opcode opcode, ValueId a, u64 b);
  ValueId invert(ValueId value) { return with_constant(Opcode::Xor, value, ~u64{0}); }
  ValueId convert(Opcode opcode, ValueId value, unsigned width);
  ValueId select(ValueId condition, ValueId if_true, ValueId if_false);
  ValueId local(u64 size, u64 alignment);

  // What clang's built-in functions become.
  ValueId count_ones(ValueId value);
  ValueId count_leading_zeros(ValueId value);
  ValueId count_trailing_zeros(ValueId value);
  ValueId reverse(ValueId value, unsigned field_width);
  ValueId funnel_shift(Opcode direction, ValueId high, ValueId low, ValueId count);

  LocationId location = 0;  // given to all that is appended

 private:
  Function& function_;
  std::map<std::tuple<unsigned, u64, ObjectId>, ValueId> constants_;
};

}  // namespace quintet::cc
