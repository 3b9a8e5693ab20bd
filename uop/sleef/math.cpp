#include "uop/math.h"

#include <algorithm>

#include "uop/arithmetic.h"
#include "uop/sleef/kernels.h"

namespace quintet::uop {
namespace {

const sleef::Width& width_for([[maybe_unused]] unsigned lanes) {
#if defined(__x86_64__)
  if (lanes > 4 && __builtin_cpu_supports("avx512f")) return sleef::by_octets;
  if (lanes > 2 && __builtin_cpu_supports("avx")) return sleef::by_quads;
  if (__builtin_cpu_supports("sse4.1")) return sleef::by_pairs_sse4;
#endif
  return sleef::by_pairs;
}

Lanes call(unsigned routine, const Lanes& a, const Lanes& b, unsigned lanes) {
  Lanes out{};
  width_for(lanes).run(routine, a.data(), b.data(), out.data(), lanes);
  for (u64& lane : out) lane = canonical(as_real(lane));
  return out;
}

double scalar(MathFunction function, double x, double y = 0) {
  const u64 a[] = {as_bits(x), as_bits(x)};
  const u64 b[] = {as_bits(y), as_bits(y)};
  u64 out[2];
  width_for(1).run(static_cast<unsigned>(function), a, b, out, 1);
  return as_real(out[0]);
}

// Where SLEEF gives up short of the function's range, or a caller relies on an exact result.
double corrected(MathFunction function, double x, double result) {
  constexpr double kLargestExponent = 709;
  constexpr double kLargestToSquare = 1e150;
  constexpr double kLn2 = 0.6931471805599453;
  const double size = __builtin_fabs(x);
  switch (function) {
    case MathFunction::Sinh:
    case MathFunction::Cosh: {
      if (!(size > kLargestExponent)) return result;
      const double root = scalar(MathFunction::Exp, size / 2);
      return __builtin_copysign(root / 2 * root, function == MathFunction::Sinh ? x : 1);
    }
    case MathFunction::Asinh:
    case MathFunction::Acosh:
      if (!((function == MathFunction::Asinh ? size : x) > kLargestToSquare)) return result;
      return __builtin_copysign(scalar(MathFunction::Log, size) + kLn2, x);
    case MathFunction::Exp10: {
      constexpr int kLastExactPower = 22;
      if (!(size <= kLastExactPower) || size != static_cast<int>(size)) return result;
      double exact = 1;
      for (int i = 0; i < static_cast<int>(size); ++i) exact *= 10;
      return x < 0 ? 1 / exact : exact;
    }
    default: return result;
  }
}

// Programs count digits this way. Below 10^14, a whole number that is short of a power of ten has
// a logarithm several ulps short too, so counting gives what SLEEF would.
double whole_log10(double x) {
  static constexpr u64 kPowers[] = {1,
                                    10,
                                    100,
                                    1000,
                                    10'000,
                                    100'000,
                                    1'000'000,
                                    10'000'000,
                                    100'000'000,
                                    1'000'000'000,
                                    10'000'000'000,
                                    100'000'000'000,
                                    1'000'000'000'000,
                                    10'000'000'000'000,
                                    100'000'000'000'000};
  const i64 whole = x >= 1 && x < 1e14 ? static_cast<i64>(x) : 0;
  if (whole == 0 || static_cast<double>(whole) != x)
    return __builtin_trunc(scalar(MathFunction::Log10, x));
  const auto at_most =
      static_cast<int>(std::bit_width<u64>(whole) * 1233 >> 12);  // log10(2) * 4096
  return at_most - (static_cast<u64>(whole) < kPowers[at_most] ? 1 : 0);
}

}  // namespace

u64 apply_to_one(MathFunction function, u64 a, u64 b) {
  if (function == MathFunction::WholeLog10) return canonical(whole_log10(as_real(a)));
  return canonical(corrected(function, as_real(a), scalar(function, as_real(a), as_real(b))));
}

Lanes apply(MathFunction function, const Lanes& a, const Lanes& b, unsigned lanes) {
  Lanes out{};
  if (lanes == 1 || function == MathFunction::WholeLog10) {
    for (unsigned i = 0; i < lanes; ++i) out[i] = apply_to_one(function, a[i], b[i]);
    return out;
  }
  out = call(static_cast<unsigned>(function), a, b, lanes);
  for (unsigned i = 0; i < lanes; ++i) {
    out[i] = as_bits(corrected(function, as_real(a[i]), as_real(out[i])));
  }
  return out;
}

const void* direct_routine(MathFunction function, unsigned lanes) {
  using enum MathFunction;
  for (const MathFunction wrapped : {Sinh, Cosh, Asinh, Acosh, Exp10, WholeLog10}) {
    if (function == wrapped) return nullptr;
  }
  return width_for(lanes).address_of(static_cast<unsigned>(function));
}

// A square is common, and one multiplication rounds it correctly.
Lanes power(const Lanes& a, const Lanes& b, unsigned lanes) {
  const bool all_squares = std::count(b.begin(), b.begin() + lanes, as_bits(2)) == lanes;
  Lanes out = all_squares ? Lanes{} : call(sleef::kPow, a, b, lanes);
  for (unsigned i = 0; i < lanes; ++i) {
    if (b[i] == as_bits(2)) out[i] = compute_real(Opcode::Mul, a[i], a[i]);
  }
  return out;
}

}  // namespace quintet::uop
