#include "garble/prg.h"

#include <algorithm>

#include "garble/keyed_aes.h"

namespace quintet::garble {
namespace {

using RoundKeys = Prg::RoundKeys;

Block counter_after(Block counter, u64 steps) { return {counter.halves + Block::of(steps).halves}; }

[[QUINTET_WITH_AES]] void expand_key(RoundKeys& keys) {
  for (u32 round = 0; round < kAesRounds; ++round) {
    keys[round + 1] = AesSteps::next_key(keys[round], kAesRoundConstants[round]);
  }
}

// Encrypts kCount counters side by side, as often as they fit, and what is left over singly.
template <size_t kCount = 8>
[[QUINTET_WITH_AES]] void fill_in_hardware(const RoundKeys& keys, Block counter,
                                           std::span<Block> blocks) {
  for (; blocks.size() >= kCount; blocks = blocks.subspan(kCount)) {
    Block state[kCount];
#pragma GCC unroll 8
    for (Block& block : state) {
      block = AesSteps::whiten(std::exchange(counter, counter_after(counter, 1)), keys[0]);
    }
#pragma GCC unroll 10
    for (u32 round = 0; round < kAesRounds; ++round) {
#pragma GCC unroll 8
      for (Block& block : state)
        block = AesSteps::round(round, block, keys[round], keys[round + 1]);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < kCount; ++i) blocks[i] = state[i];
  }
  if constexpr (kCount > 1) fill_in_hardware<1>(keys, counter, blocks);
}

#if defined(__x86_64__)
[[QUINTET_WITH_VAES]] inline __m256i in_both_lanes(Block block) {
  return _mm256_broadcastsi128_si256(__m128i(block.halves));
}

// Returns how many blocks it filled: a multiple of 16.
[[QUINTET_WITH_VAES]] size_t fill_in_vectors(const RoundKeys& keys, Block counter,
                                             std::span<Block> blocks) {
  constexpr size_t kVectors = 8;
  __m256i next = _mm256_add_epi64(in_both_lanes(counter), _mm256_set_epi64x(0, 1, 0, 0));
  size_t done = 0;
  for (; blocks.size() - done >= 2 * kVectors; done += 2 * kVectors) {
    __m256i state[kVectors];
#pragma GCC unroll 8
    for (__m256i& pair : state) {
      pair = next ^ in_both_lanes(keys[0]);
      next = _mm256_add_epi64(next, in_both_lanes(Block::of(2)));
    }
#pragma GCC unroll 10
    for (u32 round = 1; round < kAesRounds; ++round) {
      const __m256i key = in_both_lanes(keys[round]);
#pragma GCC unroll 8
      for (__m256i& pair : state) pair = _mm256_aesenc_epi128(pair, key);
    }
    const __m256i key = in_both_lanes(keys[kAesRounds]);
#pragma GCC unroll 8
    for (size_t i = 0; i < kVectors; ++i) {
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(&blocks[done + 2 * i]),
                          _mm256_aesenclast_epi128(state[i], key));
    }
  }
  return done;
}
#endif

void fill_in_software(Block key, Block counter, std::span<Block> blocks) {
  Secret<PortableAesBatch> keys, batch;
  keys.fill(key);
  for (size_t done = 0; done < blocks.size(); done += batch.size()) {
    for (size_t i = 0; i < batch.size(); ++i) batch[i] = counter_after(counter, done + i);
    portable_aes(keys, batch);
    std::copy_n(batch.begin(), std::min(batch.size(), blocks.size() - done), &blocks[done]);
  }
}

}  // namespace

void Prg::reseed(Block seed) {
  keys_[0] = seed;
  if (cpu_.aes) expand_key(keys_);
}

void Prg::fill(u64 first, std::span<Block> blocks, u64 stream) const {
  if (!cpu_.aes) return fill_in_software(keys_[0], Block::of(first, stream), blocks);
  size_t done = 0;
#if defined(__x86_64__)
  if (has_vector_aes(cpu_)) done = fill_in_vectors(keys_, Block::of(first, stream), blocks);
#endif
  fill_in_hardware(keys_, Block::of(first + done, stream), blocks.subspan(done));
}

}  // namespace quintet::garble
