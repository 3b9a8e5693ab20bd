#pragma once

#include "support/types.h"

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#define QUINTET_TELL_VALGRIND(request, address, size) VALGRIND_MAKE_MEM_##request(address, size)
#else
#define QUINTET_TELL_VALGRIND(request, address, size) \
  (static_cast<void>(address), static_cast<void>(size))
#endif

// No secret may decide a branch or an address. To test that, a seeded run tells valgrind that its
// secrets are undefined, and valgrind then reports every branch and address that depends on one.
// Outside valgrind the marks do nothing.
namespace quintet::garble {

// All ones if the low bit of `bit` is set, and otherwise zero. The barrier hides from the optimiser
// that only those two values are possible: knowing it, a compiler may turn masking with a secret
// bit into a branch, or into a choice between two addresses.
template <typename Word = u64>
Word mask_from(u64 bit) {
  auto mask = static_cast<Word>(0 - (bit & 1));
  asm("" : "+r"(mask));
  return mask;
}

inline void mark_secret(Bytes bytes) {
  QUINTET_TELL_VALGRIND(UNDEFINED, bytes.data(), bytes.size());
}

// For what was computed from secrets and yet is public, such as the verdict of a check.
template <typename T>
T declassify(T value) {
  QUINTET_TELL_VALGRIND(DEFINED, &value, sizeof value);
  asm volatile("" : "+m"(value));  // or g++ 14 returns a copy that it kept in a register
  return value;
}

}  // namespace quintet::garble
