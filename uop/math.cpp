#include "uop/math.h"

#include <algorithm>

#include "uop/arithmetic.h"

// SLEEF's "cinz" functions use no fused multiply-add, and agree bit for bit at every width. They
// are declared here because sleef.h hides those that the compiler's flags do not enable.
using Pair [[gnu::vector_size(16)]] = double;
#if defined(__x86_64__)
using Quad [[gnu::vector_size(32)]] = double;
#define QUINTET_PAIR(function, ulp) Sleef_cinz_##function##d2_##ulp##sse2
#define QUINTET_QUAD(function, ulp) Sleef_cinz_##function##d4_##ulp##avx
#define QUINTET_WIDE [[gnu::target("avx")]]
#else
using Quad = Pair;
#define QUINTET_PAIR(function, ulp) Sleef_cinz_##function##d2_##ulp##advsimdnofma
#define QUINTET_QUAD QUINTET_PAIR
#define QUINTET_WIDE
#endif

#define QUINTET_BINARY_MATH(X) X(atan2, u10) X(hypot, u05) X(pow, u10)

extern "C" {
#define QUINTET_ROW(name, function)       \
  Pair QUINTET_PAIR(function, u10)(Pair); \
  QUINTET_WIDE Quad QUINTET_QUAD(function, u10)(Quad);
QUINTET_UNARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
#define QUINTET_ROW(function, ulp)              \
  Pair QUINTET_PAIR(function, ulp)(Pair, Pair); \
  QUINTET_WIDE Quad QUINTET_QUAD(function, ulp)(Quad, Quad);
QUINTET_BINARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
}

namespace quintet::uop {
namespace {

template <typename Narrow, typename Wide>
struct Routine {
  Narrow* pair;
  Wide* quad;
};
using Unary = Routine<Pair(Pair), Quad(Quad)>;
using Binary = Routine<Pair(Pair, Pair), Quad(Quad, Quad)>;

#define QUINTET_ROW(name, function) {QUINTET_PAIR(function, u10), QUINTET_QUAD(function, u10)},
constexpr Unary kUnary[] = {QUINTET_UNARY_MATH(QUINTET_ROW)};
#undef QUINTET_ROW
#define QUINTET_ROW(function, ulp) \
  constexpr Binary k_##function{QUINTET_PAIR(function, ulp), QUINTET_QUAD(function, ulp)};
QUINTET_BINARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW

template <typename Function, typename... Inputs>
QUINTET_WIDE void by_quads(Function* function, Lanes& out, unsigned lanes, const Inputs&... in) {
  using Unaligned [[gnu::aligned(8), gnu::may_alias]] = Quad;
  for (unsigned i = 0; i < lanes; i += sizeof(Quad) / 8) {
    const Quad result = function(*reinterpret_cast<const Unaligned*>(&in[i])...);
    std::memcpy(&out[i], &result, sizeof result);
  }
}

template <typename Functions, typename... Inputs>
Lanes call(const Functions& routine, unsigned lanes, const Inputs&... in) {
  Lanes out{};
#if defined(__x86_64__)
  const bool wide = lanes > 2 && __builtin_cpu_supports("avx");
#else
  const bool wide = false;
#endif
  if (wide) {
    by_quads(routine.quad, out, lanes, in...);
  } else {
    for (unsigned i = 0; i < lanes; i += 2) {
      store_unaligned(&out[i], routine.pair(load_unaligned<Pair>(&in[i])...));
    }
  }
  for (u64& lane : out) lane = canonical(as_real(lane));
  return out;
}

double scalar(MathFunction function, double x) {
  return kUnary[static_cast<unsigned>(function)].pair(Pair{x, x})[0];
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

}  // namespace

u64 apply_to_one(MathFunction function, u64 a, u64 b) {
  const double x = as_real(a);
  if (function < MathFunction::Atan2) return canonical(corrected(function, x, scalar(function, x)));
  const Binary& routine = function == MathFunction::Atan2 ? k_atan2 : k_hypot;
  return canonical(routine.pair(Pair{x, x}, Pair{as_real(b), as_real(b)})[0]);
}

Lanes apply(MathFunction function, const Lanes& a, const Lanes& b, unsigned lanes) {
  if (lanes == 1) return {apply_to_one(function, a[0], b[0])};
  if (function == MathFunction::Atan2) return call(k_atan2, lanes, a, b);
  if (function == MathFunction::Hypot) return call(k_hypot, lanes, a, b);
  Lanes out = call(kUnary[static_cast<unsigned>(function)], lanes, a);
  for (unsigned i = 0; i < lanes; ++i) {
    out[i] = as_bits(corrected(function, as_real(a[i]), as_real(out[i])));
  }
  return out;
}

// A square is common, and one multiplication rounds it correctly.
Lanes power(const Lanes& a, const Lanes& b, unsigned lanes) {
  const bool all_squares = std::count(b.begin(), b.begin() + lanes, as_bits(2)) == lanes;
  Lanes out = all_squares ? Lanes{} : call(k_pow, lanes, a, b);
  for (unsigned i = 0; i < lanes; ++i) {
    if (b[i] == as_bits(2)) out[i] = compute_real(Opcode::Mul, a[i], a[i]);
  }
  return out;
}

}  // namespace quintet::uop
