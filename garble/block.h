#pragma once

#include "garble/constant_time.h"

namespace quintet::garble {

// 128 bits: a label, a key or half a table. As bytes it is little-endian, the low half first.
struct Block {
  using Halves = u64 __attribute__((vector_size(16)));
  Halves halves{};

  static Block of(u64 low, u64 high = 0) { return {Halves{low, high}}; }

  u64 low() const { return halves[0]; }
  u64 high() const { return halves[1]; }
  // The bit that tells an evaluator which row of a table to use, and nothing about the value.
  u64 colour() const { return low() & 1; }
  // This block if the low bit of `bit` is set, and otherwise zero, with no branch.
  Block times(u64 bit) const { return {halves & mask_from(bit)}; }
  u64 bit(size_t index) const { return halves[index / 64] >> index % 64 & 1; }

  Block operator^(Block other) const { return {halves ^ other.halves}; }
  Block& operator^=(Block other) { return *this = *this ^ other; }
  friend bool operator==(Block a, Block b) { return ((a ^ b).low() | (a ^ b).high()) == 0; }
};

template <typename T, size_t kExtent>
Bytes bytes_of(std::span<T, kExtent> items) {
  return {reinterpret_cast<const u8*>(items.data()), items.size_bytes()};
}

template <typename T, size_t kExtent>
std::span<u8> writable_bytes_of(std::span<T, kExtent> items) {
  return {reinterpret_cast<u8*>(items.data()), items.size_bytes()};
}

}  // namespace quintet::garble
