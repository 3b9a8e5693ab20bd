#pragma once

#include <type_traits>

#include "uop/arithmetic.h"

// The commonest vector micro-ops, short enough to stand in their own handlers.
namespace quintet::interp {

// An opcode, the type that its lanes are taken as, and the size of the vector.
// clang-format off
#define QUINTET_PACKED_SUMS(X, name)                                                               \
  X(name, U16, 16) X(name, U32, 16) X(name, U32, 32) X(name, U64, 32) X(name, U64, 64)             \
  X(name, U24, 6) X(name, U24, 9)
#define QUINTET_PACKED_BITS(X, name) X(name, U64, 16) X(name, U64, 32) X(name, U64, 64)
#define QUINTET_PACKED_REALS(X, name) X(name, F64, 16) X(name, F64, 24) X(name, F64, 32) X(name, F64, 64)
#define QUINTET_PACKED_OPS(X)                                                                      \
  QUINTET_PACKED_SUMS(X, Add) QUINTET_PACKED_SUMS(X, Sub) X(Mul, U16, 16) X(Mul, U32, 32)          \
  QUINTET_PACKED_BITS(X, And) QUINTET_PACKED_BITS(X, Or) QUINTET_PACKED_BITS(X, Xor)               \
  QUINTET_PACKED_REALS(X, Add) QUINTET_PACKED_REALS(X, Sub) QUINTET_PACKED_REALS(X, Mul)           \
  X(MulComplex, F64, 16)
// clang-format on

using BitPair [[gnu::vector_size(16)]] = u64;

// Keeps the compiler from joining two narrow loads or stores. A wide load must wait for the narrow
// stores before it, and programs mix short vectors with their single lanes.
QUINTET_INLINE u64 apart(u64 lane) {
  asm("" : "+r"(lane));
  return lane;
}

template <unsigned Size>
QUINTET_INLINE void move_packed(u8* to, const u8* from) {
  if constexpr (Size == 6 || Size == 9 || Size == 24) {
    constexpr uop::Type kLane = Size == 24 ? uop::Type::U64 : uop::Type::U24;
    constexpr unsigned kCount = Size / size_of(kLane);
    u64 lanes[kCount];
#pragma GCC unroll 4
    for (unsigned i = 0; i < kCount; ++i)
      lanes[i] = apart(read_as(kLane, from + i * size_of(kLane)));
#pragma GCC unroll 4
    for (unsigned i = 0; i < kCount; ++i) write_as(kLane, to + i * size_of(kLane), apart(lanes[i]));
  } else {
    u8 bytes[Size];
    std::memcpy(bytes, from, Size);
    std::memcpy(to, bytes, Size);
  }
}

template <uop::Opcode Operation, typename Lane>
QUINTET_INLINE BitPair combine(BitPair left, BitPair right) {
  using Lanes [[gnu::vector_size(16)]] = Lane;
  const auto a = std::bit_cast<Lanes>(left);
  const auto b = std::bit_cast<Lanes>(right);
  if constexpr (Operation == uop::Opcode::Add) return std::bit_cast<BitPair>(a + b);
  if constexpr (Operation == uop::Opcode::Sub) return std::bit_cast<BitPair>(a - b);
  if constexpr (Operation == uop::Opcode::Mul) return std::bit_cast<BitPair>(a * b);
  return Operation == uop::Opcode::And  ? left & right
         : Operation == uop::Opcode::Or ? left | right
                                        : left ^ right;
}

// Gives false, having written nothing, if a lane may be a NaN, which the caller must make
// canonical.
template <uop::Opcode Operation, uop::Type Element, unsigned Size>
QUINTET_INLINE bool compute_packed(u8* d, const u8* a, const u8* b) {
  using uop::Type;
  constexpr unsigned kLane = size_of(Element);
  if constexpr (Size < 32 && (kLane == 3 || Element == Type::F64)) {
    u64 x[Size / kLane];
    u64 y[Size / kLane];
#pragma GCC unroll 4
    for (unsigned i = 0; i < Size / kLane; ++i) {
      y[i] = read_as(Element, b + i * kLane);
      x[i] = read_as(Element, a + i * kLane);
      if (Operation != uop::Opcode::MulComplex) x[i] = compute(Operation, Element, x[i], y[i]);
    }
    if constexpr (Operation == uop::Opcode::MulComplex) uop::multiply_complex(x, x, y);
    if constexpr (Size == 16) {
      store_unaligned(d, BitPair{x[0], x[1]});
    } else {
#pragma GCC unroll 4
      for (unsigned i = 0; i < Size / kLane; ++i) write_as(Element, d + i * kLane, x[i]);
    }
  } else {
    using Lane = std::conditional_t<
        is_float(Element), double,
        std::conditional_t<kLane == 2, u16, std::conditional_t<kLane == 4, u32, u64>>>;
    BitPair results[Size / 16];
    BitPair total{};
#pragma GCC unroll 4
    for (unsigned i = 0; i < Size / 16; ++i) {
      results[i] = combine<Operation, Lane>(load_unaligned<BitPair>(a + 16 * i),
                                            load_unaligned<BitPair>(b + 16 * i));
      total = i == 0 ? results[i] : combine<uop::Opcode::Add, Lane>(total, results[i]);
    }
    if (is_float(Element) && __builtin_isunordered(uop::as_real(total[0]), uop::as_real(total[1])))
      return false;
#pragma GCC unroll 4
    for (unsigned i = 0; i < Size / 16; ++i) store_unaligned(d + 16 * i, results[i]);
  }
  return true;
}

}  // namespace quintet::interp
