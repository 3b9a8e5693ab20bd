#pragma once

#include <string_view>

#include "support/types.h"

namespace quintet::uop {

// How a value lies in memory. Integers are widened to 64 bits when read, by their signedness, and
// cut to size when written.
enum class Type : u8 { U8, U16, U24, U32, U64, I16, I32, I64, F64 };

constexpr unsigned kTypeCount = 9;
constexpr unsigned kMaxLanes = 8;

constexpr unsigned size_of(Type type) {
  constexpr u8 kSizes[kTypeCount] = {1, 2, 3, 4, 8, 2, 4, 8, 8};
  return kSizes[static_cast<unsigned>(type)];
}

constexpr std::string_view name_of(Type type) {
  constexpr std::string_view kNames[kTypeCount] = {"u8",  "u16", "u24", "u32", "u64",
                                                   "i16", "i32", "i64", "f64"};
  return kNames[static_cast<unsigned>(type)];
}

constexpr bool is_float(Type type) { return type == Type::F64; }
constexpr bool is_signed(Type type) { return type >= Type::I16 && type <= Type::I64; }

// What reading back `bits` would give after writing them as `type`.
constexpr u64 wrap(Type type, u64 bits) {
  const unsigned spare = 64 - 8 * size_of(type);
  return is_signed(type) ? static_cast<u64>(static_cast<i64>(bits << spare) >> spare)
                         : bits << spare >> spare;
}

}  // namespace quintet::uop
