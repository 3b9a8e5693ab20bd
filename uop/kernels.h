#pragma once

#include "uop/op.h"

// Pure micro-ops as loops that are specialised for their opcode, types and usual numbers of lanes.
namespace quintet::uop {

// Works on packed lanes, and reads all of them before it writes any.
using Kernel = void (*)(u8* d, const u8* a, const u8* b, const u8* c, unsigned lanes);

// A pure op with all its decoding done. Operands of other types than the kernel's are converted on
// their way in and out, which keeps the number of kernels small.
struct KernelPlan {
  // The op's constants are kept here, so a plan stays where it is.
  KernelPlan(const Op& op, u8* machine_bytes);
  KernelPlan(const KernelPlan&) = delete;
  KernelPlan& operator=(const KernelPlan&) = delete;

  bool converts() const {
    return convert_a != nullptr || convert_b != nullptr || convert_d != nullptr;
  }
  void run() const;

  Kernel kernel = nullptr;
  Kernel convert_a = nullptr, convert_b = nullptr, convert_d = nullptr;
  u8* d;
  const u8 *a = nullptr, *b = nullptr, *c = nullptr;
  unsigned lanes;

 private:
  u64 constants_[3][kMaxLanes];
};

// The low bytes of these results depend only on the low bytes of the operands.
constexpr bool is_modular(Opcode opcode) {
  using enum Opcode;
  return opcode == Add || opcode == Sub || opcode == Mul || opcode == And || opcode == Or ||
         opcode == Xor || opcode == Neg || opcode == Move;
}

// Whether converting the operand to `type` keeps its value.
constexpr bool fits_in(Operand operand, Type type) {
  if (operand.kind == Operand::Kind::None || operand.type == type) return true;
  if (is_float(operand.type) || is_float(type)) return false;
  if (operand.kind == Operand::Kind::Constant) return wrap(type, operand.bits) == operand.bits;
  return size_of(type) == 8 ||
         (size_of(operand.type) < size_of(type) && (is_signed(type) || !is_signed(operand.type)));
}

}  // namespace quintet::uop
