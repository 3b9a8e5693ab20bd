#pragma once

#include "uop/opcodes.h"

// SLEEF's "cinz" functions use no fused multiply-add, and agree bit for bit at every width.
namespace quintet::uop::sleef {

// The routines are the MathFunctions up to Hypot, and then this one.
constexpr unsigned kPow = static_cast<unsigned>(MathFunction::Hypot) + 1;

// Works on `lanes` doubles, rounded up to whole vectors.
using Kernel = void(unsigned routine, const u64* a, const u64* b, u64* out, unsigned lanes);

Kernel by_pairs;
#if defined(__x86_64__)
Kernel by_quads;   // needs AVX
Kernel by_octets;  // needs AVX-512
#endif

}  // namespace quintet::uop::sleef
