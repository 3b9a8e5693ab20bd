// The Width QUINTET_KERNEL, on the functions of QUINTET_LANES doubles that QUINTET_SLEEF names.
// Each width is a file with its own flags: clang passes vectors by the file's instruction set, not
// the function's. Nothing here may be inline, or a narrower caller could be linked to a wider copy.

#include "uop/sleef/kernels.h"

#define QUINTET_BINARY_MATH(X) X(atan2, u10) X(hypot, u05) X(pow, u10)

namespace quintet::uop::sleef {

using Reals [[gnu::vector_size(8 * QUINTET_LANES)]] = double;

// sleef.h lacks some of these.
extern "C" {
#define QUINTET_ROW(name, function) Reals QUINTET_SLEEF(function, u10)(Reals);
QUINTET_UNARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
#define QUINTET_ROW(function, ulp) Reals QUINTET_SLEEF(function, ulp)(Reals, Reals);
QUINTET_BINARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
}

// NOLINTBEGIN(misc-definitions-in-headers): each file that includes this has its own
namespace {

#define QUINTET_ROW(name, function) QUINTET_SLEEF(function, u10),
constexpr Reals (*kUnary[])(Reals) = {QUINTET_UNARY_MATH(QUINTET_ROW)};
#undef QUINTET_ROW
#define QUINTET_ROW(function, ulp) QUINTET_SLEEF(function, ulp),
constexpr Reals (*kBinary[])(Reals, Reals) = {QUINTET_BINARY_MATH(QUINTET_ROW)};
#undef QUINTET_ROW
constexpr auto kFirstBinary = static_cast<unsigned>(MathFunction::Atan2);

const void* address_of(unsigned routine) {
  return routine < kFirstBinary ? reinterpret_cast<const void*>(kUnary[routine])
                                : reinterpret_cast<const void*>(kBinary[routine - kFirstBinary]);
}

void run(unsigned routine, const u64* a, const u64* b, u64* out, unsigned lanes) {
  for (unsigned i = 0; i < lanes; i += QUINTET_LANES) {
    Reals x, y;
    __builtin_memcpy(&x, a + i, sizeof x);
    __builtin_memcpy(&y, b + i, sizeof y);
    x = routine < kFirstBinary ? kUnary[routine](x) : kBinary[routine - kFirstBinary](x, y);
    __builtin_memcpy(out + i, &x, sizeof x);
  }
}

}  // namespace

const Width QUINTET_KERNEL{run, address_of};
// NOLINTEND(misc-definitions-in-headers)

}  // namespace quintet::uop::sleef
