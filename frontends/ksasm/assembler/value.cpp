#include "frontends/ksasm/assembler/value.h"

#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

namespace quintet::ksasm {
namespace {

using uop::Type;

constexpr u64 kSignBit = u64{1} << 63;

Value of_real(double value) { return {Type::F64, std::bit_cast<u64>(value)}; }

std::optional<u64> parse_integer(std::string_view digits, int radix) {
  u64 value = 0;
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, value, radix);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return value;
}

double parse_real(std::string_view text) {
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{})
    return value;
  const size_t exponent = text.find_first_of("eE");
  const bool tiny = exponent == std::string_view::npos ? text[text.find_first_not_of('0')] == '.'
                                                       : text[exponent + 1] == '-';
  return tiny ? 0 : std::numeric_limits<double>::infinity();
}

template <typename Integer>
u64 saturate(double value) {
  using Range = std::numeric_limits<Integer>;
  if (std::isnan(value)) return 0;
  if (value <= static_cast<double>(Range::min())) return static_cast<u64>(Range::min());
  if (value >= static_cast<double>(Range::max())) return static_cast<u64>(Range::max());
  return static_cast<u64>(static_cast<Integer>(value));
}

template <typename T>
T apply(TokenKind operation, T left, T right) {
  switch (operation) {
    case TokenKind::Plus: return left + right;
    case TokenKind::Minus: return left - right;
    case TokenKind::Star: return left * right;
    default: return left / right;
  }
}

// The original assembler's images hold the NaNs of x86-64, so every host makes those.
Value x86_nan(Value left, Value right) {
  constexpr u64 kQuiet = u64{1} << 51;
  if (std::isnan(left.real())) return {Type::F64, left.bits | kQuiet};
  if (std::isnan(right.real())) return {Type::F64, right.bits | kQuiet};
  return {Type::F64, 0xFFF8'0000'0000'0000};
}

}  // namespace

Value Value::of(const Sources& sources, const Token& token) {
  const std::string_view text = sources.text(token);
  const char radix = text.size() > 2 ? static_cast<char>(text[1] | 32) : '\0';
  if (radix != 'x' && radix != 'b') {
    const std::optional<u64> integer = parse_integer(text, 10);
    return integer ? Value{Type::U64, *integer} : of_real(parse_real(text));
  }
  const std::optional<u64> integer = parse_integer(text.substr(2), radix == 'x' ? 16 : 2);
  if (!integer) throw sources.error(token, sources.quote(token) + " does not fit in 64 bits");
  return {Type::U64, *integer};
}

double Value::real() const {
  if (is_float(mode)) return std::bit_cast<double>(bits);
  return is_signed(mode) ? static_cast<double>(static_cast<i64>(bits)) : static_cast<double>(bits);
}

Value Value::to(Type other) const {
  if (is_float(other) == is_float(mode)) return {other, bits};
  if (is_float(other)) return of_real(real());
  return {other, is_signed(other) ? saturate<i64>(real()) : saturate<u64>(real())};
}

Value Value::negated() const { return {mode, is_float(mode) ? bits ^ kSignBit : 0 - bits}; }

bool is_decimal_integer(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<Value> combine(TokenKind operation, Value left, Value right) {
  if (!left.is_integer()) {
    const double result = apply(operation, left.real(), right.real());
    return std::isnan(result) ? x86_nan(left, right) : of_real(result);
  }
  if (operation == TokenKind::Slash && right.bits == 0) return std::nullopt;
  if (operation == TokenKind::Slash && is_signed(left.mode)) {
    if (left.bits == kSignBit && right.bits == ~u64{0}) return std::nullopt;
    const i64 quotient = static_cast<i64>(left.bits) / static_cast<i64>(right.bits);
    return Value{left.mode, static_cast<u64>(quotient)};
  }
  return Value{left.mode, apply(operation, left.bits, right.bits)};
}

}  // namespace quintet::ksasm
