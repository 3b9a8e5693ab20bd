#include "garble/hash.h"

#include "garble/aes_constants.h"
#include "garble/portable_aes.h"

#if defined(__x86_64__)
#include <tmmintrin.h>
#include <wmmintrin.h>
#else
#include "garble/armv8_aes.h"
#endif

namespace quintet::garble {
namespace {

using KeyPair = std::array<Block, 2>;

// In the key schedules the last word is rotated and copied to every column, where ShiftRows cannot
// move it; a last round of AES is then just SubWord.
constexpr u32 kRotatedLastWord = 0x0C0F0E0D;

#if defined(__x86_64__)

template <size_t kCount>
[[gnu::target("aes,ssse3")]] void encrypt_in_hardware(KeyPair keys,
                                                      std::array<Block, kCount>& blocks) {
  __m128i key[2] = {__m128i(keys[0].halves), __m128i(keys[1].halves)};
  __m128i state[kCount];
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) state[i] = __m128i(blocks[i].halves) ^ key[i % 2];
#pragma GCC unroll 10
  for (u32 round = 0; round < kAesRounds; ++round) {
#pragma GCC unroll 2
    for (__m128i& k : key) {
      const __m128i word = _mm_shuffle_epi8(k, _mm_set1_epi32(kRotatedLastWord));
      k ^= _mm_slli_si128(k, 4);
      k ^= _mm_slli_si128(k, 8);
      k ^= _mm_aesenclast_si128(word, _mm_set1_epi32(kAesRoundConstants[round]));
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) {
      state[i] = round + 1 < kAesRounds ? _mm_aesenc_si128(state[i], key[i % 2])
                                        : _mm_aesenclast_si128(state[i], key[i % 2]);
    }
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) blocks[i].halves = Block::Halves(state[i]);
}

#else

template <size_t kCount>
void encrypt_in_hardware(KeyPair keys, std::array<Block, kCount>& blocks) {
  const uint8x16_t zero = vdupq_n_u8(0);
  uint8x16_t key[2] = {uint8x16_t(keys[0].halves), uint8x16_t(keys[1].halves)};
  uint8x16_t state[kCount];
  for (size_t i = 0; i < kCount; ++i) state[i] = uint8x16_t(blocks[i].halves);
#pragma GCC unroll 10
  for (u32 round = 0; round < kAesRounds; ++round) {
    for (size_t i = 0; i < kCount; ++i) {
      state[i] =
          round + 1 < kAesRounds ? aese_aesmc(state[i], key[i % 2]) : aese(state[i], key[i % 2]);
    }
    for (uint8x16_t& k : key) {
      const uint8x16_t word = vqtbl1q_u8(k, uint8x16_t(vdupq_n_u32(kRotatedLastWord)));
      k ^= vextq_u8(zero, k, 12);
      k ^= vextq_u8(zero, k, 8);
      k ^= aese(word, zero) ^ uint8x16_t(vdupq_n_u32(kAesRoundConstants[round]));
    }
  }
  for (size_t i = 0; i < kCount; ++i) blocks[i].halves = Block::Halves(state[i] ^ key[i % 2]);
}

#endif

template <size_t kCount>
[[gnu::noinline]] void encrypt_in_software(KeyPair keys, std::array<Block, kCount>& blocks) {
  PortableAesBatch batch_keys, batch;
  for (size_t i = 0; i < kCount; ++i) batch_keys[i] = keys[i % 2], batch[i] = blocks[i];
  portable_aes(batch_keys, batch);
  for (size_t i = 0; i < kCount; ++i) blocks[i] = batch[i];
}

}  // namespace

template <size_t kCount>
void Hash::hash(u64 n, std::array<Block, kCount>& blocks) const {
  const KeyPair keys = {key_ ^ Block::of(2 * n), key_ ^ Block::of(2 * n + 1)};
  std::array<Block, kCount> encrypted;
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) encrypted[i] = blocks[i] = sigma(blocks[i]);
  if (hardware_) {
    encrypt_in_hardware(keys, encrypted);
  } else {
    encrypt_in_software(keys, encrypted);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < kCount; ++i) blocks[i] ^= encrypted[i];
}

void Hash::apply(u64 n, std::array<Block, 2>& blocks) const { hash(n, blocks); }
void Hash::apply(u64 n, std::array<Block, 4>& blocks) const { hash(n, blocks); }

}  // namespace quintet::garble
