// rand. SplitMix64's state is a counter, so the draws of all lanes are computed side by side.

#include "frontends/ksasm/lowering/step.h"

namespace quintet::ksasm {
namespace {

constexpr u64 kIncrement = 0x9E37'79B9'7F4A'7C15;

Operand integer(u64 value) { return constant(Type::U64, value); }

Operand draw(Step& step, unsigned stride, unsigned phase) {
  Operand z = step.vector(Type::U64);
  for (unsigned i = 0; i < step.in.width; ++i) {
    step.ir.compute(Opcode::Add, z.lane(i), kRandomState,
                    integer((i * stride + phase + 1) * kIncrement));
  }
  const auto xorshift = [&](u64 shift) {
    step.ir.compute(Opcode::Xor, z, z, step.compute(Opcode::Shr, z, integer(shift)), step.in.width);
  };
  xorshift(30);
  step.ir.compute(Opcode::Mul, z, z, integer(0xBF58'476D'1CE4'E5B9), step.in.width);
  xorshift(27);
  step.ir.compute(Opcode::Mul, z, z, integer(0x94D0'49BB'1331'11EB), step.in.width);
  xorshift(31);
  return z;
}

// A negative bound x spans the -2x - 1 values from x + 1 upward.
Operand signed_below(Step& step, Operand random, Operand bound) {
  const Operand zero = constant(Type::I64, 0);
  const Operand is_negative = step.compare(Condition::Lt, bound, zero);
  const Operand both_ways =
      step.compute(Opcode::Xor, step.compute(Opcode::Add, bound, bound), integer(~u64{0}));
  const Operand span = step.select(is_negative, both_ways, bound);
  const Operand above = step.compute(Opcode::Add, bound, constant(Type::I64, 1));
  const Operand lowest = step.select(is_negative, above, zero);
  return step.compute(Opcode::Add, lowest,
                      step.compute(Opcode::MulHigh, random, span.as(Type::U64)));
}

Operand real_below(Step& step, Operand random, Operand bound) {
  const auto scaled = [&](Operand bits, double unit) {
    return step.compute(Opcode::Mul, step.convert(bits.as(Type::I64), Type::F64), constant(unit));
  };
  const Operand top_bits = step.compute(Opcode::Shr, random, integer(11));
  const Operand upward = step.compute(Opcode::Mul, scaled(top_bits, 0x1p-53), bound);

  const Operand odd = step.compute(Opcode::Or, top_bits, integer(1));
  const Operand centred = step.compute(Opcode::Sub, scaled(odd, 0x1p-52), constant(1.0));
  const Operand both_ways = step.compute(Opcode::Mul, centred, step.compute(Opcode::Neg, bound));

  const Operand zero = constant(0.0);
  const Operand unless_up = step.select(step.compare(Condition::Lt, bound, zero), both_ways, zero);
  return step.select(step.compare(Condition::Gt, bound, zero), upward, unless_up);
}

}  // namespace

Operand random_below(Step& step, Operand bound, unsigned stride, unsigned phase) {
  const Operand random = draw(step, stride, phase);
  if (is_float(bound.type)) return real_below(step, random, bound);
  if (is_signed(bound.type)) return signed_below(step, random, bound);
  return step.compute(Opcode::MulHigh, random, bound);
}

void advance_random(Step& step, unsigned draws) {
  step.ir.compute(Opcode::Add, kRandomState, kRandomState, integer(draws * kIncrement));
}

}  // namespace quintet::ksasm
