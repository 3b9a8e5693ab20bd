#pragma once

#include "uop/opcodes.h"

// SLEEF's "cinz" functions use no fused multiply-add, and agree bit for bit at every width.
namespace quintet::uop::sleef {

// The routines are the MathFunctions up to Hypot, and then this one.
constexpr unsigned kPow = static_cast<unsigned>(MathFunction::Hypot) + 1;

// The routines for one width of vector.
struct Width {
  // Works on `lanes` doubles, rounded up to whole vectors.
  void (*run)(unsigned routine, const u64* a, const u64* b, u64* out, unsigned lanes);
  const void* (*address_of)(unsigned routine);
};

extern const Width by_pairs;
#if defined(__x86_64__)
extern const Width by_pairs_sse4;  // needs SSE4.1, whose rounding makes it quicker
extern const Width by_quads;       // needs AVX
extern const Width by_octets;      // needs AVX-512
#endif

}  // namespace quintet::uop::sleef
