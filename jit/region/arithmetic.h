#pragma once

#include "jit/backend/target.h"
#include "jit/ir/builder.h"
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
  Arithmetic(Builder& builder, const Target& target) : b_(builder), target_(target) {}

  Value widened(Lane lane) { return low_bytes(lane, 8); }
  Value low_bytes(Lane lane, unsigned bytes);

  // These give kNoValue for what is left to uop::execute.
  Value compute(uop::Opcode opcode, Type result, Lane a, Lane b);
  Value compute_vector(uop::Opcode opcode, Type type, Value a, Value b);

  Value convert(Type result, Lane a);
  Test test(uop::Condition condition, Lane a, Lane b);
  Value splat(Kind kind, Type type, u64 bits);

 private:
  Value compute_integer(uop::Opcode opcode, Type result, Lane a, Lane b);
  Value compute_real(uop::Opcode opcode, Value a, Value b);
  Value divide(uop::Opcode opcode, Type type, Value a, Value b);
  Value power(Type type, Value base, u64 exponent);
  Value magnitude(Value a);
  Value to_integer(bool is_signed, Value a);
  Value pattern(Kind kind, u64 bits);

  Builder& b_;
  const Target& target_;
};

// The op of the same name, where there is one.
std::optional<Opcode> counterpart(uop::Opcode opcode);

constexpr Type wide_type(Type type) { return is_signed(type) ? Type::I64 : Type::U64; }

}  // namespace quintet::jit
