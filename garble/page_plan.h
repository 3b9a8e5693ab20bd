#pragma once

#include <optional>

#include "support/types.h"

namespace quintet::garble {

// Rows of the OT extension, from `first` up to `end`.
struct Rows {
  u64 first = 0, end = 0;

  u64 count() const { return end - first; }
  bool contains(u64 row) const { return row >= first && row < end; }
};

// Decides which of the evaluator's input bits are transferred when. Every transfer costs a round
// trip, so it takes far more than the page that is missing. Both parties follow the same plan,
// which sees only what is public: the program's reads, the number of runs and the memory limit.
//
// Each input bit of each run has a row, the runs one after another. A Bristol circuit declares how
// many bits a run reads. A PCF2 program does not, but it reads the same ones in every run, so the
// first run goes alone and shows it.
class PagePlan {
 public:
  static constexpr u64 kPageRows = 8192;

  // The input bit that a row stands for.
  struct Place {
    u64 run, offset;
    u64 rows_left;  // of that run, this one included
  };

  // `inputs` is how many the evaluator has: one for each run, or one for all.
  PagePlan(u64 inputs, std::optional<u64> declared_bits, u64 memory_bytes);

  bool has_one_input() const { return inputs_ == 1; }
  bool first_run_goes_alone() const { return inputs_ > 1 && has_short_page_; }
  u64 most_pages() const { return capacity_ / kPageRows + 1; }  // and the short first one
  // The most runs that may start together, from run `first` on.
  u64 most_runs_together(u64 first) const;
  // Runs start in order. Returns the row below which nothing will be read again.
  u64 start_runs(u64 first, u64 count);

  // The row of the first of `count` bits that a run now reads.
  u64 read(u64 run, u64 offset, u64 count);
  Place place_of(u64 row) const;
  Rows page_at(u64 row) const;
  // The pages to transfer, less those still held, now that the page of `row` is missing. They are
  // never more than most_pages().
  Rows window_for(u64 row);

 private:
  u64 first_row_of(u64 run) const;
  u64 end_row() const;  // of the last run
  Rows guess_window(u64 row);

  u64 inputs_;
  u64 capacity_;             // in rows
  std::optional<u64> bits_;  // that one run reads, once that is known
  u64 second_run_row_ = 0;   // where the runs after the first start
  bool has_short_page_;      // the first page is split, because the need is unknown
  bool dense_ = true;        // a run reads enough of its bits to be worth sending them all
  Rows running_;             // of the runs in progress
  u64 read_end_ = 0;         // one more than the highest row read so far
  u64 guessed_rows_ = 0;     // in all of the guessed windows
  u64 highest_guess_end_ = 0;
  Rows latest_guess_;
};

}  // namespace quintet::garble
