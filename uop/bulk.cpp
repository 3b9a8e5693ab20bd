#include "uop/bulk.h"

#include <algorithm>

namespace quintet::uop {
namespace {

// Repeats the first `period` bytes until there are `size`.
void repeat(u8* bytes, u64 period, u64 size) {
  // Doubling stops here, so that the source of each copy stays in the cache.
  constexpr u64 kLongestRun = u64{16} << 10;
  for (u64 done = period, run = period; done < size;) {
    const u64 more = std::min(run, size - done);
    std::memcpy(bytes + done, bytes, more);
    done += more;
    if (run < kLongestRun) run = done;
  }
}

template <unsigned Size>
void move_each(u8* to, i64 to_stride, const u8* from, i64 from_stride, i64 count) {
#pragma GCC unroll 4
  for (i64 i = 0; i < count; ++i) std::memmove(to + i * to_stride, from + i * from_stride, Size);
}

void move_each(u32 size, u8* to, i64 to_stride, const u8* from, i64 from_stride, i64 count) {
  switch (size) {
    case 1: return move_each<1>(to, to_stride, from, from_stride, count);
    case 2: return move_each<2>(to, to_stride, from, from_stride, count);
    case 4: return move_each<4>(to, to_stride, from, from_stride, count);
    case 8: return move_each<8>(to, to_stride, from, from_stride, count);
    default:
      for (i64 i = 0; i < count; ++i)
        std::memmove(to + i * to_stride, from + i * from_stride, size);
  }
}

// One element at a time, or in a quicker way that comes to the same.
void copy_run(u32 size, u8* to, i64 to_stride, u8* from, i64 from_stride, i64 count) {
  const i64 bytes = count * size;
  const i64 lead = to_stride < 0 ? from - to : to - from;
  const bool is_packed = std::abs(to_stride) == size;
  const i64 to_lowest = to_stride < 0 ? size - bytes : 0;
  if (is_packed && from_stride == 0) {
    u64 value = 0;
    std::memcpy(&value, from, size);
    fill(to + to_lowest, size, value, count);
  } else if (is_packed && from_stride == to_stride && (lead <= 0 || lead >= bytes)) {
    std::memmove(to + to_lowest, from + to_lowest, bytes);
  } else if (to_stride == size && from_stride == size) {
    repeat(from, lead, lead + bytes);
  } else {
    move_each(size, to, to_stride, from, from_stride, count);
  }
}

// Addresses that wrap round a memory. A stride of over half of it is a step back.
class Walk {
 public:
  Walk(u64 start, u64 stride, u64 size)
      : at_(start), stride_(2 * stride > size ? stride - size : stride), size_(size) {}

  i64 at() const { return at_; }
  i64 stride() const { return stride_; }

  // How many of the next `count` elements come before the address wraps.
  i64 straight(i64 count) const {
    const i64 last = at_ + (count - 1) * stride_;
    if (last >= 0 && last < size_) return count;
    return stride_ < 0 ? at_ / -stride_ + 1 : (size_ - at_ + stride_ - 1) / stride_;
  }

  // By no more than straight() gave.
  void advance(i64 count) {
    at_ += count * stride_;
    at_ += at_ < 0 ? size_ : at_ >= size_ ? -size_ : 0;
  }

 private:
  i64 at_, stride_, size_;
};

}  // namespace

void fill(u8* to, unsigned size, u64 value, u64 count) {
  if (count == 0) return;
  const u64 bytes = count * size;
  if (size == 3 || bytes < 8) {
    std::memcpy(to, &value, size);
    return repeat(to, size, bytes);
  }
  const u64 word = (value & low_bits(8 * size)) * (~u64{0} / low_bits(8 * size));
  constexpr u64 kShortRun = 256;
  if (bytes > kShortRun && word == std::rotl(word, 8)) {
    std::memset(to, static_cast<u8>(word), bytes);
    return;
  }
  if (bytes < 16) {
    store_unaligned(to, word);
    return store_unaligned(to + bytes - 8, word);
  }
  using Pair [[gnu::vector_size(16)]] = u64;
  const Pair pair{word, word};
#pragma GCC unroll 4
  for (u64 at = 0; at + 16 < bytes; at += 16) store_unaligned(to + at, pair);
  store_unaligned(to + bytes - 16, pair);
}

void gather(u8* to, const u8* from, u32 size, u32 stride, u64 count) {
  if (count == 0 || size == 0) return;
  if (stride == size || count == 1) {
    std::memcpy(to, from, count * size);
  } else {
    move_each(size, to, size, from, stride, count);
  }
}

void copy(const Op& op, std::span<u8> memory) {
  Walk to(op.d.offset(), op.destination_stride, memory.size());
  Walk from(op.a.offset(), op.source_stride, memory.size());
  for (i64 left = op.count; left > 0;) {
    const i64 run = from.straight(to.straight(left));
    copy_run(op.element_size, &memory[to.at()], to.stride(), &memory[from.at()], from.stride(),
             run);
    to.advance(run);
    from.advance(run);
    left -= run;
  }
}

}  // namespace quintet::uop
