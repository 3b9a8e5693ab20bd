#pragma once

#include "support/types.h"

namespace quintet {

// A thread's floating-point rounding mode, flush-to-zero bits, enabled traps and exception flags.
// fegetenv and fesetenv would do, but take longer than a whole warm call of the C API.
class FloatState {
 public:
  static FloatState current();
  // Rounds to nearest, keeps subnormals and traps on nothing, as IEEE 754 has it by default.
  // The flags stay, since no result depends on them.
  FloatState with_default_modes() const;
  // Makes this the thread's state. Writing these registers is slow, so it needs what they hold.
  void replace(FloatState held) const;

 private:
#if defined(__x86_64__)
  u32 mxcsr_ = 0;
  u16 x87_control_ = 0;  // the C library takes its rounding mode from here
#else
  u64 fpcr_ = 0;
  u64 fpsr_ = 0;
#endif
};

#if defined(__x86_64__)

inline FloatState FloatState::current() {
  FloatState state;
  asm volatile("stmxcsr %0; fnstcw %1" : "=m"(state.mxcsr_), "=m"(state.x87_control_)::"memory");
  return state;
}

inline FloatState FloatState::with_default_modes() const {
  constexpr u32 kFlags = 0x3F;
  FloatState state;
  state.mxcsr_ = 0x1F80 | (mxcsr_ & kFlags);
  state.x87_control_ = 0x37F;
  return state;
}

inline void FloatState::replace(FloatState held) const {
  if (mxcsr_ != held.mxcsr_) asm volatile("ldmxcsr %0" ::"m"(mxcsr_) : "memory");
  if (x87_control_ == held.x87_control_) return;
  // The x87 would trap at its next instruction for a flag that is already set when it is unmasked.
  constexpr u16 kExceptions = 0x3F;
  u16 status = 0;
  asm volatile("fnstsw %0" : "=m"(status));
  if ((status & ~x87_control_ & kExceptions) != 0) asm volatile("fnclex");
  asm volatile("fldcw %0" ::"m"(x87_control_) : "memory");
}

#else

inline FloatState FloatState::current() {
  FloatState state;
  asm volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(state.fpcr_), "=r"(state.fpsr_)::"memory");
  return state;
}

inline FloatState FloatState::with_default_modes() const {
  FloatState state;
  state.fpsr_ = fpsr_;
  return state;
}

inline void FloatState::replace(FloatState held) const {
  if (fpcr_ != held.fpcr_) asm volatile("msr fpcr, %0" ::"r"(fpcr_) : "memory");
  if (fpsr_ != held.fpsr_) asm volatile("msr fpsr, %0" ::"r"(fpsr_) : "memory");
}

#endif

}  // namespace quintet
