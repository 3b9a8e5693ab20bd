#pragma once

#include <array>

#include "garble/aes_constants.h"
#include "garble/portable_aes.h"
#include "support/cpu.h"

#if defined(__x86_64__)
#include <immintrin.h>
#else
#include "garble/armv8_aes.h"
#endif

// AES-128 under two keys that serve only once, so that they are expanded while they are used. Each
// `encrypt` takes the even blocks under the first key and the odd ones under the second.
namespace quintet::garble {

using KeyPair = std::array<Block, 2>;

// In the key schedules the last word is rotated and copied to every column, where ShiftRows cannot
// move it; a last round of AES is then just SubWord.
constexpr u32 kRotatedLastWord = 0x0C0F0E0D;

#if defined(__x86_64__)

#define QUINTET_WITH_AES gnu::target("aes,ssse3")
#define QUINTET_WITH_VAES gnu::target("aes,avx2,vaes")

inline bool has_vector_aes(Cpu cpu) { return cpu.vaes && cpu.level != Cpu::Level::Baseline; }

// x86 adds a round's key at its end.
struct AesSteps {
  [[QUINTET_WITH_AES]] static Block next_key(Block previous, u32 round_constant) {
    auto key = __m128i(previous.halves);
    const __m128i word = _mm_shuffle_epi8(key, _mm_set1_epi32(kRotatedLastWord));
    key ^= _mm_slli_si128(key, 4);
    key ^= _mm_slli_si128(key, 8);
    return {Block::Halves(key ^ _mm_aesenclast_si128(word, _mm_set1_epi32(round_constant)))};
  }

  static Block whiten(Block block, Block key) { return block ^ key; }

  [[QUINTET_WITH_AES]] static Block round(u32 number, Block block, Block /*key_before*/,
                                          Block key_after) {
    const auto state = __m128i(block.halves), key = __m128i(key_after.halves);
    return {Block::Halves(number + 1 < kAesRounds ? _mm_aesenc_si128(state, key)
                                                  : _mm_aesenclast_si128(state, key))};
  }
};

// Each vector holds an even block and an odd one, which halves the instructions.
struct VectorAes {
  template <size_t kCount>
  [[QUINTET_WITH_VAES]] static void encrypt(KeyPair keys, std::array<Block, kCount>& blocks) {
    __m256i key = _mm256_set_m128i(__m128i(keys[1].halves), __m128i(keys[0].halves));
    __m256i state[kCount / 2];
#pragma GCC unroll 2
    for (size_t i = 0; i < kCount / 2; ++i) {
      state[i] =
          key ^ _mm256_set_m128i(__m128i(blocks[2 * i + 1].halves), __m128i(blocks[2 * i].halves));
    }
    // Hidden from the compiler, which would build each through a general register, and slowly.
    const u32* constants = kAesRoundConstants;
    asm("" : "+r"(constants));
#pragma GCC unroll 10
    for (u32 round = 0; round < kAesRounds; ++round) {
      const __m256i word = _mm256_shuffle_epi8(key, _mm256_set1_epi32(kRotatedLastWord));
      key ^= _mm256_slli_si256(key, 4);
      key ^= _mm256_slli_si256(key, 8);
      key ^= _mm256_aesenclast_epi128(word, _mm256_set1_epi32(constants[round]));
#pragma GCC unroll 2
      for (__m256i& pair : state) {
        pair = round + 1 < kAesRounds ? _mm256_aesenc_epi128(pair, key)
                                      : _mm256_aesenclast_epi128(pair, key);
      }
    }
#pragma GCC unroll 2
    for (size_t i = 0; i < kCount / 2; ++i) {
      blocks[2 * i].halves = Block::Halves(_mm256_castsi256_si128(state[i]));
      blocks[2 * i + 1].halves = Block::Halves(_mm256_extracti128_si256(state[i], 1));
    }
  }
};

#else

#define QUINTET_WITH_AES

// Arm adds a round's key at its start.
struct AesSteps {
  static Block next_key(Block previous, u32 round_constant) {
    const uint8x16_t zero = vdupq_n_u8(0);
    auto key = uint8x16_t(previous.halves);
    const uint8x16_t word = vqtbl1q_u8(key, uint8x16_t(vdupq_n_u32(kRotatedLastWord)));
    key ^= vextq_u8(zero, key, 12);
    key ^= vextq_u8(zero, key, 8);
    return {Block::Halves(key ^ aese(word, zero) ^ uint8x16_t(vdupq_n_u32(round_constant)))};
  }

  static Block whiten(Block block, Block /*key*/) { return block; }

  static Block round(u32 number, Block block, Block key_before, Block key_after) {
    const auto state = uint8x16_t(block.halves), key = uint8x16_t(key_before.halves);
    if (number + 1 < kAesRounds) return {Block::Halves(aese_aesmc(state, key))};
    return Block{Block::Halves(aese(state, key))} ^ key_after;
  }
};

#endif

struct HardwareAes {
  template <size_t kCount>
  [[QUINTET_WITH_AES]] static void encrypt(KeyPair keys, std::array<Block, kCount>& blocks) {
    Block state[kCount];
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) state[i] = AesSteps::whiten(blocks[i], keys[i % 2]);
#pragma GCC unroll 10
    for (u32 round = 0; round < kAesRounds; ++round) {
      const KeyPair next = {AesSteps::next_key(keys[0], kAesRoundConstants[round]),
                            AesSteps::next_key(keys[1], kAesRoundConstants[round])};
#pragma GCC unroll 4
      for (size_t i = 0; i < kCount; ++i)
        state[i] = AesSteps::round(round, state[i], keys[i % 2], next[i % 2]);
      keys = next;
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) blocks[i] = state[i];
  }
};

struct SoftwareAes {
  template <size_t kCount>
  [[gnu::noinline]] static void encrypt(KeyPair keys, std::array<Block, kCount>& blocks) {
    PortableAesBatch batch_keys, batch;
    for (size_t i = 0; i < kCount; ++i) batch_keys[i] = keys[i % 2], batch[i] = blocks[i];
    portable_aes(batch_keys, batch);
    for (size_t i = 0; i < kCount; ++i) blocks[i] = batch[i];
  }
};

}  // namespace quintet::garble
