#pragma once

#include "jit/backend/target.h"
#include "jit/ir/vector_ops.h"
#include "uop/opcodes.h"

namespace quintet::jit {

// One lane of an operand. The bits of an integer above its type are arbitrary until it is widened,
// so sums of narrow cells need no masking.
struct Lane {
  Value value;
  Type type;
};

// The micro-ops that compute, in terms of the compiler's own.
class Arithmetic {
 public:
  Arithmetic(Builder& builder, const Target& target)
      : b_(builder), target_(target), vectors_(builder, target.cpu) {}

  Value widened(Lane lane) { return low_bytes(lane, 8); }
  Value low_bytes(Lane lane, unsigned bytes);

  // These give kNoValue for what the CPU cannot do.
  Value compute(uop::Opcode opcode, Type result, Lane a, Lane b);
  Value compute_vector(uop::Opcode opcode, Type type, Value a, Value b);

  Value convert(Type result, Lane a);
  Test test(uop::Condition condition, Lane a, Lane b);

 private:
  Value compute_integer(uop::Opcode opcode, Type result, Lane a, Lane b);
  Value compute_real(uop::Opcode opcode, Value a, Value b);
  Value divide(uop::Opcode opcode, Type type, Value a, Value b);
  Value power(Type type, Value base, u64 exponent);
  Value magnitude(Value a);
  Value to_integer(bool is_signed, Value a);
  Value multiply_complex(Value a, Value b);

  Builder& b_;
  const Target& target_;
  VectorOps vectors_;
};

// The op of the same name, where there is one.
std::optional<Opcode> counterpart(uop::Opcode opcode);

}  // namespace quintet::jit
