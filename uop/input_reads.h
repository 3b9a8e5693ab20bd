#pragma once

#include <algorithm>

#include "support/memory.h"

namespace quintet::uop {

// Which bits of one party's input a program has asked for. No input can steer a program, so this is
// public, and the same for every run.
class InputReads {
 public:
  // `count` is at most 64.
  void mark(u64 offset, u32 count) {
    end_ = std::max(end_, offset + count);
    if (offset >= kMostTracked) return;
    const size_t word = offset / 64;
    if (word + 2 > words_.size()) words_.resize(word + 2);
    words_[word] |= low_bits(count) << offset % 64;
    words_[word + 1] |= low_bits(count) >> 1 >> (63 - offset % 64);
  }

  // One past the highest bit that was read.
  u64 end() const { return end_; }
  // Those of bits 8 * index to 8 * index + 7 that were read.
  u8 byte(u64 index) const {
    if (index >= kMostTracked / 8) return 8 * index < end_ ? 0xff : 0;
    return index / 8 < words_.size() ? static_cast<u8>(words_[index / 8] >> index % 8 * 8) : 0;
  }

 private:
  // From here on, every bit below end() counts as read: one far read must not cost a huge bitmap.
  static constexpr u64 kMostTracked = u64{1} << 25;

  Vector<u64> words_;
  u64 end_ = 0;
};

}  // namespace quintet::uop
