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
void move_each(u8* to, u64 to_stride, const u8* from, u64 from_stride, u64 count) {
#pragma GCC unroll 4
  for (u64 i = 0; i < count; ++i) std::memmove(to + i * to_stride, from + i * from_stride, Size);
}

void move_each(u32 size, u8* to, u64 to_stride, const u8* from, u64 from_stride, u64 count) {
  switch (size) {
    case 1: return move_each<1>(to, to_stride, from, from_stride, count);
    case 2: return move_each<2>(to, to_stride, from, from_stride, count);
    case 4: return move_each<4>(to, to_stride, from, from_stride, count);
    case 8: return move_each<8>(to, to_stride, from, from_stride, count);
    default:
      for (u64 i = 0; i < count; ++i)
        std::memmove(to + i * to_stride, from + i * from_stride, size);
  }
}

// Copies upward, so a destination that starts inside its source repeats what lies before it.
void copy_forward(u8* to, u8* from, u64 size) {
  if (to > from && to < from + size) return repeat(from, to - from, to - from + size);
  std::memmove(to, from, size);
}

// How many elements fit before the address wraps round.
u64 steps_left(u64 address, u64 stride, u64 size) {
  return stride == 0 ? ~u64{0} : (size - address + stride - 1) / stride;
}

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
  const u32 size = op.element_size;
  u64 to = op.d.offset();
  u64 from = op.a.offset();
  for (u64 left = op.count; left > 0;) {
    const bool wraps = to + (left - 1) * op.destination_stride >= memory.size() ||
                       from + (left - 1) * op.source_stride >= memory.size();
    const u64 run = wraps ? std::min({left, steps_left(to, op.destination_stride, memory.size()),
                                      steps_left(from, op.source_stride, memory.size())})
                          : left;
    if (op.destination_stride == size && op.source_stride == size) {
      copy_forward(&memory[to], &memory[from], run * size);
    } else {
      move_each(size, &memory[to], op.destination_stride, &memory[from], op.source_stride, run);
    }
    if (!wraps) return;
    to = (to + run * op.destination_stride) % memory.size();
    from = (from + run * op.source_stride) % memory.size();
    left -= run;
  }
}

}  // namespace quintet::uop
