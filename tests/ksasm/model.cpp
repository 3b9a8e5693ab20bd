#include "tests/ksasm/model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "uop/math.h"

namespace quintet::ksasm {
namespace {

using Value = Model::Value;
using Mode = Value::Mode;
using enum Value::Mode;
using uop::MathFunction;

// clang-format off
enum : u8 {
  kCopy, kReorder, kNot, kNeg, kConj, kSign, kAbs, kAnd, kOr, kXor, kShl, kShr, kAdd, kSub, kMul,
  kDiv, kRem, kMod, kPow, kMax, kMin, kFloor, kCeil, kRound, kTrunc, kSqrt, kExp, kRand = 0x2C, kAll,
  kAny, kParity, kSum, kProduct, kMinAll, kMaxAll, kJump, kCall, kIfZero, kIfPos, kIfNeg, kSwitch,
  kSleep, kDevMap, kDebug = 0x7E, kDebugStr
};
// clang-format on

constexpr u32 kMask = 0xFFFFFF;
constexpr unsigned kSizes[] = {1, 2, 4, 8, 8, 8, 3, 16};
constexpr Mode kModes[] = {Unsigned, Signed, Signed, Signed, Unsigned, Float, Unsigned, Complex};

u64 bits(double x) { return std::bit_cast<u64>(x); }
double real(u64 x) { return std::bit_cast<double>(x); }
i64 sign_extend(u64 x, unsigned width) {
  return static_cast<i64>(x << (64 - width)) >> (64 - width);
}
Value complex(double re, double im) { return {Complex, bits(re), im}; }

Value to(Mode mode, Value x) {
  if (mode == x.mode || (mode < Mode::Float) == (x.mode < Mode::Float)) {
    return {mode, x.bits, mode == Complex ? x.imaginary : 0};
  }
  if (x.mode == Unsigned) return {mode, bits(static_cast<double>(x.bits))};
  if (x.mode == Signed) return {mode, bits(static_cast<double>(static_cast<i64>(x.bits)))};
  if (std::isnan(real(x.bits))) return {mode, 0};
  const auto wide = static_cast<__int128>(std::clamp(real(x.bits), -0x1p100, 0x1p100));
  const __int128 lowest = mode == Signed ? -(__int128{1} << 63) : 0;
  return {mode, static_cast<u64>(std::clamp(wide, lowest, lowest + ~u64{0}))};
}

double call(MathFunction function, double x, double y = 0) {
  return real(uop::apply(function, {bits(x)}, {bits(y)}, 1)[0]);
}

double float_function(unsigned op, double x) {
  switch (op) {
    case kFloor: return std::floor(x);
    case kCeil: return std::ceil(x);
    case kRound: return std::rint(x);
    case kTrunc: return std::trunc(x);
    case kSqrt: return std::sqrt(x);
    default: return call(static_cast<MathFunction>(op - kExp), x);
  }
}

std::optional<u64> integer_power(__int128 a, __int128 b) {
  if (b < 0 && a == 0) return std::nullopt;
  if (b < 0) return a == 1 || a == -1 ? static_cast<u64>(b % 2 == 0 ? 1 : a) : 0;
  u64 result = 1;
  for (int bit = 63; bit >= 0; --bit) {
    result *= result;
    if ((b >> bit & 1) != 0) result *= static_cast<u64>(a);
  }
  return result;
}

std::optional<u64> on_integers(unsigned op, Mode mode, u64 x, u64 y) {
  const __int128 a = mode == Signed ? __int128{static_cast<i64>(x)} : __int128{x};
  const __int128 b = mode == Signed ? __int128{static_cast<i64>(y)} : __int128{y};
  if (op >= kDiv && op <= kMod && b == 0) return std::nullopt;
  switch (op) {
    case kNot: return ~y;
    case kNeg: return -b;
    case kSign: return int{b > 0} - int{b < 0};
    case kAbs: return b < 0 ? -b : b;
    case kAnd: return x & y;
    case kOr: return x | y;
    case kXor: return x ^ y;
    case kShl: return x << y % 64;
    case kShr: return a >> y % 64;
    case kAdd: return x + y;
    case kSub: return x - y;
    case kMul: return x * y;
    case kDiv:
      if (mode == Signed && a / b == __int128{1} << 63) return std::nullopt;
      return a / b;
    case kRem: return b < 0 ? -(a % b) : a % b;
    case kMod: return a % b + (a % b >= 0 ? 0 : b < 0 ? -b : b);
    case kPow: return integer_power(a, b);
    case kMax: return std::max(a, b);
    case kMin: return std::min(a, b);
    default: return y;
  }
}

double on_floats(unsigned op, double a, double b) {
  switch (op) {
    case kNeg: return -b;
    case kSign: return int{b > 0} - int{b < 0};
    case kAbs: return std::fabs(b);
    case kShl:
    case kShr: return real(*on_integers(op, Signed, bits(a), to(Signed, {Float, bits(b)}).bits));
    case kAdd: return a + b;
    case kSub: return a - b;
    case kMul: return a * b;
    case kDiv: return a / b;
    case kRem: return b < 0 ? -std::fmod(a, b) : std::fmod(a, b);
    case kMod: {
      const double r = std::fmod(a, b);
      if (r < 0) return r + std::fabs(b) == std::fabs(b) ? 0 : r + std::fabs(b);
      return r;
    }
    case kPow: return real(uop::power({bits(a)}, {bits(b)}, 1)[0]);
    case kMax:
    case kMin: {
      if (std::isnan(a) || std::isnan(b)) return NAN;
      const bool a_is_less = a < b || (a == b && std::signbit(a));
      return a_is_less == (op == kMin) ? a : b;
    }
    default: return real(*on_integers(op, Unsigned, bits(a), bits(b)));
  }
}

Value on_complex(unsigned op, Value x, Value y) {
  const double a = real(x.bits), b = x.imaginary, c = real(y.bits), d = y.imaginary;
  switch (op) {
    case kShl:
    case kShr: return complex(on_floats(op, a, c), on_floats(op, b, c));
    case kConj: return complex(c, -d);
    case kAbs: return complex(call(MathFunction::Hypot, c, d), 0);
    case kMul: return complex(a * c - b * d, a * d + b * c);
    case kDiv: return complex((a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d));
    case kSign:
    case kRem:
    case kMod: return complex(on_floats(op, a, c), 0);
    case kMax: return c > a ? y : x;
    case kMin: return c < a ? y : x;
    case kPow: {
      if (c == 0 && d == 0) return complex(1, 0);
      if (a == 0 && b == 0) return complex(0, 0);
      const double l = call(MathFunction::Log, call(MathFunction::Hypot, a, b));
      const double t = call(MathFunction::Atan2, b, a);
      const double m = call(MathFunction::Exp, c * l - d * t), p = d * l + c * t;
      return complex(m * call(MathFunction::Cos, p), m * call(MathFunction::Sin, p));
    }
    default: return complex(on_floats(op, a, c), on_floats(op, b, d));
  }
}

std::optional<Value> operate(unsigned op, Value a, Value b) {
  if (op >= kFloor) return to(a.mode, {Float, bits(float_function(op, real(to(Float, b).bits)))});
  if (op == kNeg && b.mode == Unsigned) b.mode = Signed;
  b = to(a.mode, b);
  if (a.mode == Complex) return on_complex(op, a, b);
  if (a.mode == Float) return Value{Float, bits(on_floats(op, real(a.bits), real(b.bits)))};
  const std::optional<u64> result = on_integers(op, a.mode, a.bits, b.bits);
  return result ? std::optional(Value{a.mode, *result}) : std::nullopt;
}

// A0 as a number, which is NaN if it is not comparable.
double magnitude(Value x) { return real(to(Float, x).bits); }

}  // namespace

const Model::Mapping* Model::mapping_of(u32 address) const {
  const auto latest = std::find_if(mappings_.rbegin(), mappings_.rend(), [&](const Mapping& m) {
    return address >= m.begin && address - m.begin < m.size;
  });
  return latest == mappings_.rend() || latest->device == 0 ? nullptr : &*latest;
}

u8 Model::read(u32 address) const {
  address &= kMask;
  const Mapping* mapping = mapping_of(address);
  if (mapping == nullptr) return ram_.contains(address) ? ram_.at(address) : 0;
  const u32 offset = mapping->offset + address - mapping->begin;
  if (mapping->device != 1 || offset >= system_.size()) return 0;
  return offset < 8 ? bits(static_cast<double>(frames) / 60) >> 8 * offset : system_[offset];
}

void Model::write(u32 address, u8 byte) {
  address &= kMask;
  const Mapping* mapping = mapping_of(address);
  if (mapping == nullptr) {
    ram_[address] = byte;
    return;
  }
  const u32 offset = mapping->offset + address - mapping->begin;
  if (mapping->device == 1 && (offset / 8 == 1 || (offset >= 457 && offset < system_.size()))) {
    system_[offset] = byte;
  }
}

u64 Model::read_bytes(u32 address, unsigned size) const {
  u64 value = 0;
  for (unsigned i = 0; i < size; ++i) value |= u64{read(address + i)} << 8 * i;
  return value;
}

std::vector<Value> Model::load(u32 address, unsigned type, unsigned count) const {
  std::vector<Value> values;
  for (unsigned i = 0; i < count; ++i, address += kSizes[type]) {
    Value value{kModes[type], read_bytes(address, std::min(kSizes[type], 8U))};
    if (value.mode == Signed) value.bits = sign_extend(value.bits, 8 * kSizes[type]);
    if (value.mode == Complex) value.imaginary = real(read_bytes(address + 8, 8));
    values.push_back(value);
  }
  return values;
}

void Model::store(u32 address, unsigned type, const std::vector<Value>& values,
                  bool is_arithmetic) {
  for (const Value& value : values) {
    for (unsigned i = 0; i < kSizes[type]; ++i, ++address) {
      const u64 part = i < 8 ? value.bits : bits(value.imaginary);
      if (is_arithmetic && value.mode >= Mode::Float && i % 8 == 0 && std::isnan(real(part))) {
        arithmetic_nans.push_back(address & kMask);
      }
      write(address, static_cast<u8>(part >> 8 * (i % 8)));
      stored.push_back(address & kMask);
    }
  }
}

Value Model::random_below(Value bound) {
  if (bound.mode == Complex) {
    const Value re = random_below({Float, bound.bits});
    return {Complex, re.bits, real(random_below({Float, bits(bound.imaginary)}).bits)};
  }
  u64 r = random_state_ += 0x9E3779B97F4A7C15;
  r = (r ^ r >> 30) * 0xBF58476D1CE4E5B9;
  r = (r ^ r >> 27) * 0x94D049BB133111EB;
  r ^= r >> 31;
  const double x = magnitude(bound);
  if (!(x > 0 || x < 0)) return {bound.mode, 0};
  if (bound.mode == Float) {
    return {Float, bits(x > 0 ? static_cast<double>(r >> 11) * 0x1p-53 * x
                              : (static_cast<double>(r >> 11 | 1) * 0x1p-52 - 1) * -x)};
  }
  const auto high = [r](u64 span) { return static_cast<u64>(__uint128_t{r} * span >> 64); };
  const u64 m = 0 - bound.bits;
  return {bound.mode, x > 0 ? high(bound.bits) : high(2 * m - 1) - (m - 1)};
}

bool Model::step() {
  stored.clear();
  arithmetic_nans.clear();
  const u64 word = read_bytes(pc, 8);
  const unsigned op = word >> 57, type_b = word >> 51 & 7, type_a = word >> 48 & 7;
  const unsigned width = op == kDevMap ? 2 : (word >> 54 & 7) + 1;
  if (op > kDevMap && op < kDebug) return false;

  const auto through = [&](unsigned bit, u64 address) {
    return static_cast<u32>((word >> bit & 1) != 0 ? read_bytes(address, 3) : address) & kMask;
  };
  const bool is_base_form = (word >> 47 & 1) != 0;
  const u32 base = is_base_form ? through(44, word & kMask) : word & kMask;
  const u32 at_a = through(45, base + (is_base_form ? sign_extend(word >> 24, 10) : 0));
  const u32 at_b = through(
      46, base + (is_base_form ? sign_extend(word >> 34, 10) : sign_extend(word >> 24, 21)));
  const std::vector<Value> a = load(at_a, type_a, width);
  std::vector<Value> b = load(at_b, type_b, width);
  const Mode mode = kModes[type_a];
  const auto index = [](Value x) { return to(Unsigned, x).bits; };

  u32 next = (pc + 8) & kMask;
  std::vector<Value> result;
  for (unsigned i = 0; i < width && op < kJump; ++i) {
    if (op == kNot && mode < Mode::Float && kSizes[type_b] < kSizes[type_a]) {
      b[i].bits &= low_bits(8 * kSizes[type_b]);
    }
    std::optional<Value> lane;
    if (op == kReorder) {
      lane = a[index(b[i]) % width];
    } else if (op == kRand) {
      lane = random_below(to(mode, b[i]));
    } else if (op >= kAll) {
      constexpr u8 kFolds[] = {kAnd, kOr, kXor, kAdd, kMul, kMin, kMax};
      for (unsigned j = 0; j < width; ++j) {
        if (index(b[j]) == i) lane = lane ? operate(kFolds[op - kAll], *lane, a[j]) : a[j];
      }
      lane = lane.value_or(Value{mode});
    } else {
      lane = operate(op, a[i], b[i]);
    }
    if (!lane) return false;
    result.push_back(*lane);
  }

  const double a0 = magnitude(a[0]);
  if (op == kCall) result = {to(mode, {Unsigned, next})};
  if (op == kJump || op == kCall || (op == kIfZero && a0 == 0 && a[0].imaginary == 0) ||
      (op == kIfPos && a0 > 0) || (op == kIfNeg && a0 < 0)) {
    next = at_b;
  }
  if (op == kSwitch && a0 >= 0 && a0 < width) next = index(b[index(a[0])]) & kMask;
  if (op == kSleep && __builtin_add_overflow(frames, std::max<u64>(index(b[0]), 1), &frames)) {
    frames = ~u64{0};
  }
  if (op == kDevMap) {
    mappings_.push_back({static_cast<u32>(index(a[0]) & kMask), index(a[1]), index(b[0]),
                         static_cast<u32>(index(b[1]) & kMask)});
  }
  for (unsigned i = 0; i < width && op == kDebugStr; ++i) {
    for (u32 n = 0; n < (index(b[i]) & kMask); ++n)
      text += static_cast<char>(read(index(a[i]) + n));
  }
  const bool keeps_bits = op < kAdd || (op >= kAll && op <= kParity);
  store(at_a, type_a, result, !keeps_bits || (op == kAbs && mode == Complex));
  pc = next;
  return true;
}

}  // namespace quintet::ksasm
