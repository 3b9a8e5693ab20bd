#pragma once

#include "support/types.h"

namespace quintet {

// A thread's floating-point rounding mode, flush-to-zero bits, enabled traps and exception flags.
// fegetenv and fesetenv would do, but take longer than a whole warm call of the C API. The x87 has
// a state of its own, which is left out: nothing here uses long double or the C library's strtod.
class FloatState {
 public:
  // Makes the thread round to nearest, keep subnormals and trap on nothing, as IEEE 754 has it by
  // default. Returns the state from before.
  static FloatState use_defaults();
  void restore() const;

 private:
#if defined(__x86_64__)
  u32 mxcsr_ = 0;
#else
  u64 fpcr_ = 0;
  u64 fpsr_ = 0;
#endif
};

#if defined(__x86_64__)

inline FloatState FloatState::use_defaults() {
  constexpr u32 kFlags = 0x3F;
  constexpr u32 kDefaultModes = 0x1F80;
  FloatState before;
  asm volatile("stmxcsr %0" : "=m"(before.mxcsr_)::"memory");
  const u32 wanted = kDefaultModes | (before.mxcsr_ & kFlags);
  if (wanted != before.mxcsr_) asm volatile("ldmxcsr %0" ::"m"(wanted) : "memory");
  return before;
}

inline void FloatState::restore() const {
  u32 held = 0;
  asm volatile("stmxcsr %0" : "=m"(held)::"memory");
  if (held != mxcsr_) asm volatile("ldmxcsr %0" ::"m"(mxcsr_) : "memory");
}

#else

inline FloatState FloatState::use_defaults() {
  FloatState before;
  asm volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(before.fpcr_), "=r"(before.fpsr_)::"memory");
  if (before.fpcr_ != 0) asm volatile("msr fpcr, xzr" ::: "memory");
  return before;
}

inline void FloatState::restore() const {
  if (fpcr_ != 0) asm volatile("msr fpcr, %0" ::"r"(fpcr_) : "memory");
  asm volatile("msr fpsr, %0" ::"r"(fpsr_) : "memory");
}

#endif

}  // namespace quintet
