#pragma once

#include <optional>
#include <string_view>

#include "frontends/ksasm/assembler/sources.h"
#include "uop/type.h"

namespace quintet::ksasm {

// A value at assembly time, in one of the modes U64, I64 and F64.
struct Value {
  uop::Type mode = uop::Type::U64;
  u64 bits = 0;

  // The literal in a Number, Width or Position token: a u64 if it is one, otherwise a double.
  static Value of(const Sources& sources, const Token& token);

  bool is_integer() const { return !is_float(mode); }
  double real() const;
  Value to(uop::Type other) const;
  Value negated() const;
};

bool is_decimal_integer(std::string_view text);

// Plus, Minus, Star or Slash on two numbers of one mode. Nothing if an integer division faults.
std::optional<Value> combine(TokenKind operation, Value left, Value right);

}  // namespace quintet::ksasm
