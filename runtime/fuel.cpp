#include "runtime/fuel.h"

namespace quintet::runtime {
namespace {

using uop::Opcode;

constexpr u64 kDefaultInterval = u64{1} << 20;
constexpr u64 kNanosecondsPerSlice = 20'000'000;

bool takes_remainder(const uop::Op& reduction) {
  const auto fold = static_cast<Opcode>(reduction.code);
  return fold == Opcode::Rem || fold == Opcode::Mod;
}

// The most that a lane takes without a look at the clock, in any tier. An opcode that is not named
// is taken for the slowest, so a new one is safe until someone measures it.
u64 worst_nanoseconds(const uop::Op& op) {
  constexpr u64 kSlowest = 8000;  // fmod, on numbers far apart
  switch (info(op.opcode).form) {
    // Where these take longer, they go through uop::execute, which looks at the clock.
    case uop::Form::Fill:
    case uop::Form::Copy:
    case uop::Form::CopyBytes:
    case uop::Form::PutData:
    case uop::Form::Get: return 40;
    case uop::Form::Load:
    case uop::Form::Store: return 40 / op.lanes;
    case uop::Form::Put: return op.b.is_constant() ? 5 : 40;
    case uop::Form::Unary:
    case uop::Form::Binary: break;
    case uop::Form::Indexed:
      return op.opcode == Opcode::Reduce && takes_remainder(op) ? kSlowest : 10;
    default: return 3;
  }
  using enum Opcode;
  switch (op.opcode) {
    // clang-format off
    case Move: case Neg: case Abs: case Sign: case Add: case Sub: case Mul: case MulHigh:
    case MulComplex: case Min: case Max: case And: case Or: case Xor: case Shl: case Shr: return 2;
    case Div: case Sqrt: case Floor: case Ceil: case Round: case Trunc: return 15;
    case Rem: case Mod: return is_float(op.a.type) ? kSlowest : 15;
    case Pow: case Math: return 300;
    default: return kSlowest;
      // clang-format on
  }
}

}  // namespace

FuelGauge::FuelGauge(i64& in_hand, u32 poll_interval)
    : in_hand_(in_hand),
      interval_(poll_interval != 0 ? poll_interval : kDefaultInterval),
      slice_(kDefaultInterval) {}

void FuelGauge::allow_for(const uop::Block& block) {
  u64 nanoseconds = 1;
  for (const uop::Op& op : block.ops) nanoseconds += op.lanes * worst_nanoseconds(op);
  const u64 slice = kNanosecondsPerSlice * std::max(block.instructions, 1U) / nanoseconds + 1;
  if (slice >= slice_) return;
  slice_ = slice;
  granted_ -= std::exchange(in_hand_, 0);
}

}  // namespace quintet::runtime
