#include "garble/ot_matrix.h"

#include <array>
#include <bit>

#include "garble/secret.h"

#if defined(__x86_64__)
#include <wmmintrin.h>
#else
#include <asm/hwcap.h>
#include <sys/auxv.h>
#endif

namespace quintet::garble {
namespace {

using Halves = Block::Halves;
// Rows i and i + 64 of a square, which take the same steps.
using RowPair = u64 __attribute__((vector_size(32)));
using EightRows = std::array<RowPair, 8>;

// One step of a transposition by ever smaller squares. In each square of 2 * kSide bits, the top
// right quarter changes places with the bottom left one. Their rows are kApart apart in `rows`.
template <unsigned kSide, size_t kApart>
[[gnu::always_inline]] inline void swap_quarters(EightRows& rows) {
  constexpr u64 kLeftColumns = ~u64{0} / ((u64{1} << kSide) + 1);
#pragma GCC unroll 8
  for (size_t i = 0; i < rows.size(); ++i) {
    if ((i & kApart) != 0) continue;
    const RowPair difference = ((rows[i] >> kSide) ^ rows[i + kApart]) & kLeftColumns;
    rows[i] ^= difference << kSide;
    rows[i + kApart] ^= difference;
  }
}

// Three steps on eight rows that are kSide apart, which stay in registers meanwhile.
template <unsigned kSide>
[[gnu::always_inline]] inline void swap_three_sizes(RowPair* first) {
  EightRows rows;
#pragma GCC unroll 8
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = first[i * kSide];
  swap_quarters<4 * kSide, 4>(rows);
  swap_quarters<2 * kSide, 2>(rows);
  swap_quarters<kSide, 1>(rows);
#pragma GCC unroll 8
  for (size_t i = 0; i < rows.size(); ++i) first[i * kSide] = rows[i];
}

[[gnu::always_inline]] inline void transpose_squares(const Block* columns, size_t stride,
                                                     std::span<Block> rows) {
  Secret<std::array<RowPair, 64>> square;
  for (size_t first = 0; first < rows.size(); first += kBlockBits, ++columns) {
    for (size_t i = 0; i < 64; ++i) {
      const Halves top = columns[i * stride].halves, bottom = columns[(i + 64) * stride].halves;
      square[i] = __builtin_shufflevector(top, bottom, 0, 2, 1, 3);
    }
    for (size_t i = 0; i < 8; ++i) swap_three_sizes<8>(&square[i]);
    for (size_t i = 0; i < 8; ++i) swap_three_sizes<1>(&square[8 * i]);
    for (size_t half = 0; half < 2; ++half) {
#pragma GCC unroll 4
      for (size_t i = 0; i < 64; ++i) {
        rows[first + 64 * half + i] =
            load_unaligned<Block>(reinterpret_cast<const Block*>(&square[i]) + half);
      }
    }
  }
}

#if defined(__x86_64__)
[[gnu::target("avx2")]] void transpose_with_avx2(const Block* columns, size_t stride,
                                                 std::span<Block> rows) {
  transpose_squares(columns, stride, rows);
}
#endif

// Each `multiply` is the carry-less product of half kA of `secret` and half kB of `known`.
struct SoftwareMultiplier {
  template <int kA, int kB>
  static Halves multiply(Halves secret, Halves known) {
    u64 low = 0, high = 0;
    for (u64 bits = known[kB]; bits != 0; bits &= bits - 1) {
      const int shift = std::countr_zero(bits);
      low ^= secret[kA] << shift;
      high ^= secret[kA] >> 1 >> (63 - shift);
    }
    return Halves{low, high};
  }
};

#if defined(__x86_64__)

#define QUINTET_WITH_CLMUL gnu::target("pclmul")

bool has_multiplier() { return __builtin_cpu_supports("pclmul") != 0; }

struct HardwareMultiplier {
  template <int kA, int kB>
  [[QUINTET_WITH_CLMUL]] static Halves multiply(Halves secret, Halves known) {
    return Halves(_mm_clmulepi64_si128(__m128i(secret), __m128i(known), kA | kB << 4));
  }
};

#else

#define QUINTET_WITH_CLMUL

bool has_multiplier() { return (getauxval(AT_HWCAP) & HWCAP_PMULL) != 0; }

struct HardwareMultiplier {
  // As assembly, because clang 14 hides the intrinsic unless the whole file may use it.
  template <int kA, int kB>
  static Halves multiply(Halves secret, Halves known) {
    Halves product;
    asm(".arch_extension aes\n pmull %0.1q, %1.1d, %2.1d"
        : "=w"(product)
        : "w"(Halves{secret[kA], 0}), "w"(Halves{known[kB], 0}));
    return product;
  }
};

#endif

// Multiplies by Karatsuba's rule, and reduces once, at the end, by x^128 = x^7 + x^2 + x + 1.
template <typename Multiplier>
[[gnu::always_inline]] inline Block fold(std::span<const Block> weights, const Block* column) {
  const auto swapped = [](Halves x) { return __builtin_shufflevector(x, x, 1, 0); };
  Halves low{}, middle{}, high{};
  for (size_t j = 0; j < weights.size(); ++j) {
    const Halves a = column[j].halves, b = weights[j].halves;
    low ^= Multiplier::template multiply<0, 0>(a, b);
    middle ^= Multiplier::template multiply<0, 0>(a ^ swapped(a), b ^ swapped(b));
    high ^= Multiplier::template multiply<1, 1>(a, b);
  }
  middle ^= low ^ high;
  low ^= column[weights.size()].halves;
  const Halves modulus{0x87, 0};
  middle ^= Multiplier::template multiply<1, 0>(high, modulus);
  high[0] ^= middle[1];
  return {low ^ Halves{0, middle[0]} ^ Multiplier::template multiply<0, 0>(high, modulus)};
}

[[gnu::flatten, QUINTET_WITH_CLMUL]] Block fold_in_hardware(std::span<const Block> weights,
                                                            const Block* column) {
  return fold<HardwareMultiplier>(weights, column);
}

}  // namespace

// Neighbours are added level by level, which takes 26 XORs where the definition takes 43.
void sum_streams(const Block* streams, size_t blocks, Block* columns, Block* total) {
  for (size_t at = 0; at < blocks; ++at) {
    Block sums[kLeaves];
#pragma GCC unroll 16
    for (size_t x = 0; x < kLeaves; ++x) sums[x] = streams[x * blocks + at];
#pragma GCC unroll 4
    for (size_t bit = 0; bit < kTreeDepth; ++bit) {
      Block column;
#pragma GCC unroll 8
      for (size_t x = 0; x < kLeaves >> (bit + 1); ++x) {
        column ^= sums[2 * x + 1];
        sums[x] = sums[2 * x] ^ sums[2 * x + 1];
      }
      columns[bit * blocks + at] = column;
    }
    total[at] = sums[0];
  }
}

void columns_to_rows([[maybe_unused]] Cpu cpu, const Block* columns, size_t stride,
                     std::span<Block> rows) {
#if defined(__x86_64__)
  if (cpu.level != Cpu::Level::Baseline) return transpose_with_avx2(columns, stride, rows);
#endif
  transpose_squares(columns, stride, rows);
}

Block fold_column(Cpu cpu, std::span<const Block> weights, const Block* column) {
  return cpu.aes && has_multiplier() ? fold_in_hardware(weights, column)
                                     : fold<SoftwareMultiplier>(weights, column);
}

}  // namespace quintet::garble
