#include "garble/page_plan.h"

#include <algorithm>
#include <bit>

#include "garble/ot_matrix.h"

namespace quintet::garble {
namespace {

// The first page of a program that declares no width. Most need no more.
constexpr u64 kShortPageRows = 512;
// 512 KiB on the wire, about what a slow link carries in one round trip. Up to here a wrong guess
// costs less than asking again would, so windows grow sixteenfold; beyond it they double.
constexpr u64 kCheapRows = u64{1} << 17;
// How far the inputs of later runs are sent ahead, whatever their number: 4 MiB of labels.
constexpr u64 kRowsAhead = u64{1} << 18;

u64 round_up(u64 value, u64 step) { return (value + step - 1) / step * step; }

}  // namespace

PagePlan::PagePlan(u64 inputs, std::optional<u64> declared_bits, u64 memory_bytes)
    : inputs_(inputs),
      capacity_(std::max(memory_bytes / sizeof(Block), kPageRows)),
      bits_(declared_bits),
      second_run_row_(declared_bits.value_or(0)),
      has_short_page_(!declared_bits) {}

u64 PagePlan::most_runs_together(u64 first) const {
  if (inputs_ == 1) return ~u64{0};
  if (first == 0 && first_run_goes_alone()) return 1;
  return std::max<u64>(capacity_ / 2 / std::max<u64>(bits_.value_or(read_end_), 1), 1);
}

u64 PagePlan::start_runs(u64 first, u64 count) {
  if (inputs_ == 1) {
    running_ = {0, bits_.value_or(0)};
    return 0;
  }
  if (!bits_ && first != 0) {
    bits_ = read_end_;
    dense_ = 2 * guessed_rows_ >= read_end_;
    second_run_row_ = round_up(std::max(read_end_, highest_guess_end_), kPageRows);
  }
  running_ = {first_row_of(first), first_row_of(first + count)};
  return running_.first;
}

u64 PagePlan::first_row_of(u64 run) const {
  return run == 0 || inputs_ == 1 ? 0 : second_run_row_ + (run - 1) * bits_.value_or(0);
}

u64 PagePlan::read(u64 run, u64 offset, u64 count) {
  const u64 row = first_row_of(run) + offset;
  read_end_ = std::max(read_end_, row + count);
  return row;
}

PagePlan::Place PagePlan::place_of(u64 row) const {
  if (!bits_) return {0, row, ~u64{0}};
  if (row < second_run_row_) return {0, row, second_run_row_ - row};
  const u64 offset = (row - second_run_row_) % *bits_;
  return {1 + (row - second_run_row_) / *bits_, offset, *bits_ - offset};
}

Rows PagePlan::page_at(u64 row) const {
  if (has_short_page_ && row < kPageRows) {
    return row < kShortPageRows ? Rows{0, kShortPageRows} : Rows{kShortPageRows, kPageRows};
  }
  const u64 first = row / kPageRows * kPageRows;
  return {first, std::min(first + kPageRows, bits_ ? round_up(end_row(), kBlockBits) : ~u64{0})};
}

u64 PagePlan::end_row() const { return second_run_row_ + (inputs_ - 1) * *bits_; }

Rows PagePlan::window_for(u64 row) {
  // So many rows touch at most most_pages(), wherever they start.
  const u64 room = capacity_ / kPageRows * kPageRows;
  Rows window;
  if (bits_ && dense_ && running_.count() <= room) {
    const u64 ahead = std::max(running_.count(), std::min(kRowsAhead, room));
    window = {running_.first, running_.first + ahead};
  } else {
    window = guess_window(row);
  }
  if (bits_) window = {std::max(window.first, running_.first), std::min(window.end, end_row())};
  return window;
}

// Windows are aligned to their size, so that they grow alike whichever way the program reads.
Rows PagePlan::guess_window(u64 row) {
  const u64 size = latest_guess_.count();
  // An input starts at bit 0, so it is at least as long as the highest bit read. While all of that
  // can be kept, every miss is a reason to ask for more. Beyond it, only a miss next to the latest
  // window is, or a few scattered reads would each cost the whole of the memory.
  const u64 extent = std::bit_ceil(read_end_);
  const bool fits = extent <= capacity_;
  const bool is_next = row + size >= latest_guess_.first && row < latest_guess_.end + size;

  u64 next = has_short_page_ && row < kShortPageRows ? kShortPageRows : kPageRows;
  if (size != 0 && (fits || is_next)) next = size < kCheapRows ? 16 * size : 2 * size;
  next = std::min({next, std::bit_floor(capacity_), std::max(extent, kCheapRows)});

  latest_guess_ = {row / next * next, row / next * next + next};
  guessed_rows_ += next;
  highest_guess_end_ = std::max(highest_guess_end_, latest_guess_.end);
  return latest_guess_;
}

}  // namespace quintet::garble
