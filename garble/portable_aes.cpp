// Table look-ups would leak labels through the cache, so this AES is bit-sliced. Plane p holds bit
// p of every byte: one 16-bit lane a block, one nibble a column, one bit a row.
//
// The S-box inverts in GF(2^8) seen as a tower of quadratic extensions, where inversion is a few
// dozen gates. The changes of basis into and out of the tower are derived below, at compile time.

#include "garble/portable_aes.h"

#include <utility>

#include "garble/aes_constants.h"

namespace quintet::garble {
namespace {

using Plane = u16 __attribute__((vector_size(2 * kPortableAesBlocks)));
using State = std::array<Plane, 8>;

// high * y + low, where y^2 = y + norm.
template <typename Half>
struct Extension {
  Half high, low;
  constexpr Extension operator^(const Extension& other) const {
    return {high ^ other.high, low ^ other.low};
  }
};

// GF(2), in every bit of a word.
template <typename Word>
struct Bit {
  Word word;
  constexpr Bit operator^(Bit other) const { return {word ^ other.word}; }
  constexpr Bit operator*(Bit other) const { return {word & other.word}; }
};

template <typename Word>
using Gf4 = Extension<Bit<Word>>;
template <typename Word>
using Gf16 = Extension<Gf4<Word>>;
template <typename Word>
using Gf256 = Extension<Gf16<Word>>;

#define QUINTET_GATES [[gnu::always_inline]] constexpr

// The norm of each extension is the product of the generators of the fields below it, which keeps
// its polynomial irreducible.
template <typename Word>
QUINTET_GATES Bit<Word> times_norm(Bit<Word> x) {
  return x;
}
template <typename Half>
QUINTET_GATES Extension<Half> times_norm(const Extension<Half>& x) {
  return {times_norm(x.high ^ x.low), times_norm(times_norm(x.high))};
}

template <typename Half>
QUINTET_GATES Extension<Half> operator*(const Extension<Half>& a, const Extension<Half>& b) {
  const Half lows = a.low * b.low;
  return {((a.high ^ a.low) * (b.high ^ b.low)) ^ lows, times_norm(a.high * b.high) ^ lows};
}

// Both map zero to zero.
template <typename Word>
QUINTET_GATES Gf4<Word> inverse(const Gf4<Word>& x) {
  return {x.high, x.high ^ x.low};
}
template <typename Quarter>
QUINTET_GATES auto inverse(const Extension<Extension<Quarter>>& x) {
  const Extension<Quarter> sum = x.high ^ x.low;
  const Extension<Quarter> scale = inverse(times_norm(x.high * x.high) ^ (sum * x.low));
  return Extension<Extension<Quarter>>{x.high * scale, sum * scale};
}

template <typename Word>
QUINTET_GATES Gf256<Word> from_bits(const std::array<Word, 8>& b) {
  return {{{{b[7]}, {b[6]}}, {{b[5]}, {b[4]}}}, {{{b[3]}, {b[2]}}, {{b[1]}, {b[0]}}}};
}

template <typename Word>
QUINTET_GATES std::array<Word, 8> to_bits(const Gf256<Word>& x) {
  return {x.low.low.low.word,  x.low.low.high.word,  x.low.high.low.word,  x.low.high.high.word,
          x.high.low.low.word, x.high.low.high.word, x.high.high.low.word, x.high.high.high.word};
}

constexpr u32 tower_product(u32 a, u32 b) {
  std::array<u32, 8> left{}, right{};
  for (u32 i = 0; i < 8; ++i) left[i] = a >> i & 1, right[i] = b >> i & 1;
  const std::array<u32, 8> bits = to_bits(from_bits(left) * from_bits(right));
  u32 product = 0;
  for (u32 i = 0; i < 8; ++i) product |= bits[i] << i;
  return product;
}

// A linear map of bytes: byte i is the image of bit i.
using Matrix = u64;

constexpr u32 image(Matrix matrix, u32 byte) {
  u32 sum = 0;
  for (u32 i = 0; i < 8; ++i) sum ^= (byte >> i & 1) * (matrix >> 8 * i & 0xFF);
  return sum;
}

// Sends AES's x to a root of its polynomial, x^8 + x^4 + x^3 + x + 1, in the tower.
constexpr Matrix kIntoTower = [] {
  for (u32 root = 2;; ++root) {
    Matrix powers = 0;
    u32 power = 1;
    for (u32 i = 0; i < 8; ++i, power = tower_product(power, root)) powers |= u64{power} << 8 * i;
    if (power == image(powers, 0x1B)) return powers;
  }
}();

// Leaves the tower, then takes the linear part of the S-box's affine map.
constexpr Matrix kOutOfTower = [] {
  Matrix matrix = 0;
  for (u32 byte = 0; byte < 256; ++byte) {
    const u32 spread = byte ^ byte << 1 ^ byte << 2 ^ byte << 3 ^ byte << 4;
    for (u32 i = 0; i < 8; ++i) {
      if (image(kIntoTower, byte) == 1U << i) matrix |= u64{(spread ^ spread >> 8) & 0xFF} << 8 * i;
    }
  }
  return matrix;
}();

template <Matrix kMatrix, u32 kConstant>
[[gnu::always_inline]] inline State affine(const State& in) {
  State out{};
#pragma GCC unroll 8
  for (u32 to = 0; to < 8; ++to) {
#pragma GCC unroll 8
    for (u32 from = 0; from < 8; ++from) {
      if (kMatrix >> (8 * from + to) & 1) out[to] ^= in[from];
    }
    if (kConstant >> to & 1) out[to] = ~out[to];
  }
  return out;
}

State substitute(const State& state) {
  return affine<kOutOfTower, 0x63>(to_bits(inverse(from_bits(affine<kIntoTower, 0>(state)))));
}

Plane shift_rows(Plane x) {
  const auto row = [x](int r) { return (x >> 4 * r | x << (16 - 4 * r)) & u16(0x1111 << r); };
  return (x & 0x1111) | row(1) | row(2) | row(3);
}

// Each byte takes the place of the one a row, or two rows, above it.
Plane next_row(Plane x) { return (x >> 1 & 0x7777) | (x << 3 & 0x8888); }
Plane opposite_row(Plane x) { return (x >> 2 & 0x3333) | (x << 2 & 0xCCCC); }

// 2a + 3b + c + d is 2(a + b) + b + (c + d).
void mix_columns(State& state) {
  State pairs;
  for (u32 p = 0; p < 8; ++p) pairs[p] = state[p] ^ next_row(state[p]);
  for (u32 p = 0; p < 8; ++p) {
    state[p] ^= pairs[p] ^ opposite_row(pairs[p]);
    if (p > 0) state[p] ^= pairs[p - 1];
    if (0x1B >> p & 1) state[p] ^= pairs[7];
  }
}

void advance_key(State& key, u32 round_constant) {
  const State substituted = substitute(key);
  for (u32 p = 0; p < 8; ++p) {
    Plane x = key[p] ^ next_row(substituted[p]) >> 12 ^ u16(round_constant >> p & 1);
    x ^= x << 4;
    key[p] = x ^ x << 8;
  }
}

// Bit b of byte B changes places with bit B of byte b, in both halves.
Block::Halves transpose_bytes(Block::Halves x) {
  const auto swap = [&x](int distance, u64 mask) {
    const Block::Halves difference = (x ^ x >> distance) & mask;
    x ^= difference ^ difference << distance;
  };
  swap(7, 0x00AA'00AA'00AA'00AA);
  swap(14, 0x0000'CCCC'0000'CCCC);
  swap(28, 0x0000'0000'F0F0'F0F0);
  return x;
}

// Three perfect shuffles turn rows of 16-bit words into columns.
State transpose_words(State rows) {
  for (int pass = 0; pass < 3; ++pass) {
    const State in = rows;
    for (u32 i = 0; i < 4; ++i) {
      rows[2 * i] = __builtin_shufflevector(in[i], in[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
      rows[2 * i + 1] = __builtin_shufflevector(in[i], in[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
    }
  }
  return rows;
}

using EightBytes = u8 __attribute__((vector_size(8)));

State slice(const PortableAesBatch& blocks) {
  State rows;
  for (u32 i = 0; i < 8; ++i) {
    const Block::Halves bits = transpose_bytes(blocks[i].halves);
    rows[i] = __builtin_convertvector(EightBytes(bits[0]), Plane) |
              __builtin_convertvector(EightBytes(bits[1]), Plane) << 8;
  }
  return transpose_words(rows);
}

void unslice(const State& state, PortableAesBatch& blocks) {
  const State rows = transpose_words(state);
  for (u32 i = 0; i < 8; ++i) {
    blocks[i].halves =
        transpose_bytes(Block::Halves{u64(__builtin_convertvector(rows[i], EightBytes)),
                                      u64(__builtin_convertvector(rows[i] >> 8, EightBytes))});
  }
}

}  // namespace

void portable_aes(const PortableAesBatch& keys, PortableAesBatch& blocks) {
  State key = slice(keys);
  State state = slice(blocks);
  for (u32 p = 0; p < 8; ++p) state[p] ^= key[p];
  for (u32 round = 0; round < kAesRounds; ++round) {
    state = substitute(state);
    for (Plane& plane : state) plane = shift_rows(plane);
    if (round + 1 < kAesRounds) mix_columns(state);
    advance_key(key, kAesRoundConstants[round]);
    for (u32 p = 0; p < 8; ++p) state[p] ^= key[p];
  }
  unslice(state, blocks);
}

}  // namespace quintet::garble
