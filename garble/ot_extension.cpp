#include "garble/ot_extension.h"

#include <algorithm>

#include "support/bit_matrix.h"
#include "support/error.h"

namespace quintet::garble {

TransferredLabels::TransferredLabels(Channel& channel, Cpu cpu, const StreamSeeds& seeds,
                                     const PagePlan& plan)
    : channel_(channel), cpu_(cpu), plan_(plan), session_(seeds.session) {
  streams_.reserve(seeds.seeds.size());
  for (const Block seed : seeds.seeds) streams_.emplace_back(seed, cpu);
}

void TransferredLabels::start_runs(u64 first, u64 count) {
  const u64 finished = plan_.start_runs(first, count);
  forget_below(finished);
  while (!pages_.empty() && pages_.begin()->second.rows.end <= finished) drop(pages_.begin());
}

void TransferredLabels::fetch(u64 run, u64 offset, std::span<Block> labels) {
  for (u64 row = plan_.read(run, offset, labels.size()); !labels.empty();) {
    if (latest_ == nullptr || !latest_->rows.contains(row)) latest_ = &page_with(row);
    const size_t count = std::min<u64>(labels.size(), latest_->rows.end - row);
    std::copy_n(latest_->labels + (row - latest_->rows.first), count, labels.begin());
    row += count;
    labels = labels.subspan(count);
  }
}

TransferredLabels::Page& TransferredLabels::page_with(u64 row) {
  const u64 first = plan_.page_at(row).first;
  if (!pages_.contains(first)) transfer_window(row);
  Page& page = pages_.at(first);
  if (page.labels == nullptr) make_labels(page);
  return page;
}

void TransferredLabels::transfer_window(u64 row) {
  const Rows window = plan_.window_for(row);
  std::vector<Rows> missing;
  for (u64 next = window.first; next < window.end;) {
    const Rows page = plan_.page_at(next);
    if (!pages_.contains(page.first)) missing.push_back(page);
    next = page.end;
  }
  while (pages_.size() + missing.size() > plan_.most_pages())
    drop(pages_.find(oldest_first_.front()));
  for (const Rows page : missing) {
    pages_[page.first] = {page, transfer(page)};
    oldest_first_.push_back(page.first);
  }
  channel_.flush();
}

void TransferredLabels::make_labels(Page& page) {
  const std::span<Block> columns = room_for_columns(page.rows);
  make_columns(page.rows, page.transferred, columns);

  constexpr size_t kMostReadOnce = 2;  // a read may straddle two pages
  if (!std::exchange(page.was_read, true)) {
    if (read_once_.size() == kMostReadOnce) drop_labels(*read_once_.front());
    read_once_.push_back(&page);
  }
  if (spare_.empty()) {
    constexpr size_t kLargestSlab = 16;  // one huge page
    const size_t pages =
        slabs_.size() < kMostReadOnce ? 1 : std::min<size_t>(kLargestSlab, plan_.most_pages());
    const SecretMemory& slab = slabs_.emplace_back(pages * PagePlan::kPageRows * sizeof(Block));
    for (size_t i = pages; i-- != 0;)
      spare_.push_back(static_cast<Block*>(slab.data()) + i * PagePlan::kPageRows);
  }
  page.labels = spare_.back();
  spare_.pop_back();
  columns_to_rows(cpu_, columns.data(), column_blocks(page.rows), {page.labels, page.rows.count()});
}

void TransferredLabels::drop_labels(Page& page) {
  if (page.labels != nullptr) spare_.push_back(std::exchange(page.labels, nullptr));
  std::erase(read_once_, &page);
  if (latest_ == &page) latest_ = nullptr;
}

void TransferredLabels::drop(Pages::iterator page) {
  drop_labels(page->second);
  oldest_first_.erase(std::ranges::find(oldest_first_, page->first));
  pages_.erase(page);
}

std::span<Block> TransferredLabels::room_for_columns(Rows page) {
  columns_.resize(kBaseTransfers * column_blocks(page));
  return columns_;
}

void TransferredLabels::expand_tree(size_t tree, size_t first_leaf, Rows page,
                                    std::span<Block> columns, Column& total) {
  const size_t blocks = column_blocks(page);
  tree_streams_.resize(kLeaves * blocks);
  // A column has one block more than its rows fill, so the pages are spread out in the streams.
  const u64 position = 2 * page.first / kBlockBits;
  for (size_t leaf = first_leaf; leaf < kLeaves; ++leaf) {
    streams_[tree * kLeaves + leaf].fill(position,
                                         std::span(tree_streams_).subspan(leaf * blocks, blocks));
  }
  sum_streams(tree_streams_.data(), blocks, &columns[tree * kTreeDepth * blocks], total.data());
}

Digest TransferredLabels::digest_of(const ColumnHashes& hashes) {
  return hash_of(sha_, "quintet columns", hashes);
}

Digest TransferredLabels::digest_of(Rows page, Bytes corrections) {
  sha_.write_bytes(corrections);
  const Digest contents = declassify(sha_.finish());
  return hash_of(sha_, "quintet page", session_, page.first, contents);
}

// A page that is sent again gets the same weights. Other ones would show the garbler a second hash
// of the input under the same padding.
std::span<const Block> TransferredLabels::weights_for(Rows page, const Digest& digest) {
  weights_.resize(column_blocks(page) - 1);
  Prg(first_block_of(digest), cpu_).fill(0, weights_);
  return weights_;
}

Vector<u8> OtSender::transfer(Rows page) {
  const size_t size = correction_bytes(page) + sizeof(Proof);
  const u8* const message = channel_.receive_in_place(size);
  const Digest digest = digest_of(page, {message, correction_bytes(page)});
  require_same_as_first_copy(page, digest);
  Vector<u8> kept(size);
  std::memcpy(kept.data(), message, size);
  return kept;
}

// The garbler's streams are numbered by leaf ^ choices. So where a bit of the choices is 0, its
// column is the evaluator's; where it is 1, the two differ by the total, which the correction turns
// into the input.
void OtSender::make_columns(Rows page, Bytes transferred, std::span<Block> columns) {
  const size_t blocks = column_blocks(page);
  const u8* const message = transferred.data();
  const auto proof = load_unaligned<Proof>(message + correction_bytes(page));
  const std::span<const Block> weights = weights_for(page, first_copies_.at(page.end));

  Column unused_total;
  ColumnHashes hashes;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const size_t tree = i / kTreeDepth;
    if (i % kTreeDepth == 0) expand_tree(tree, 1, page, columns, unused_total);
    const u8* const correction = message + tree * blocks * sizeof(Block);
    Block* const column = &columns[i * blocks];
    const u64 chosen = mask_from(delta_.bit(i));
    for (size_t at = 0; at < blocks; ++at) {
      column[at].halves ^= load_unaligned<Block>(correction + at * sizeof(Block)).halves & chosen;
    }
    hashes[i] = fold_column(cpu_, weights, column) ^ proof.input.times(delta_.bit(i));
  }
  // All columns are judged together: which one failed would show a bit of delta.
  if (!are_equal(digest_of(hashes), proof.columns)) {
    fail(ErrorCode::Protocol,
         "the evaluator's input failed its consistency check: the evaluator is cheating, or data "
         "was damaged on its way");
  }
}

// A second copy with other input bits would pass the check, and give the evaluator both labels of
// those bits.
void OtSender::require_same_as_first_copy(Rows page, const Digest& digest) {
  if (first_copies_.try_emplace(page.end, digest).first->second != digest) {
    fail(ErrorCode::Protocol,
         "the evaluator sent a part of its input again with other contents: the evaluator is "
         "cheating, or data was damaged on its way");
  }
}

void OtSender::forget_below(u64 row) {
  first_copies_.erase(first_copies_.begin(), first_copies_.upper_bound(row));
}

Vector<u8> OtReceiver::transfer(Rows page) {
  const std::span<Block> columns = room_for_columns(page);
  const size_t blocks = column_blocks(page);
  Column bits, total;
  gather_input(page, std::span<Block>(bits).first(blocks - 1));
  padding_.fill(page.first, {&bits[blocks - 1], 1});

  u8* const message = channel_.send_in_place(correction_bytes(page) + sizeof(Proof));
  u8* next = message;
  for (size_t tree = 0; tree < kTrees; ++tree) {
    expand_tree(tree, 0, page, columns, total);
    for (size_t at = 0; at < blocks; ++at, next += sizeof(Block))
      store_unaligned(next, total[at] ^ bits[at]);
  }

  const std::span<const Block> weights =
      weights_for(page, digest_of(page, {message, correction_bytes(page)}));
  ColumnHashes hashes;
  for (size_t i = 0; i < kBaseTransfers; ++i)
    hashes[i] = fold_column(cpu_, weights, &columns[i * blocks]);
  store_unaligned(next, Proof{fold_column(cpu_, weights, bits.data()), digest_of(hashes)});
  return {};
}

void OtReceiver::make_columns(Rows page, Bytes /*transferred*/, std::span<Block> columns) {
  Column unused_total;
  for (size_t tree = 0; tree < kTrees; ++tree) expand_tree(tree, 0, page, columns, unused_total);
}

// `bits` starts as zeros. A word of it may hold the end of one run's input and the start of the
// next.
void OtReceiver::gather_input(Rows page, std::span<Block> bits) {
  for (u64 done = 0; done < page.count();) {
    const PagePlan::Place place = plan().place_of(page.first + done);
    if (place.run >= inputs_.size()) return;
    const u64 count = std::min(64 - done % 64, place.rows_left);
    const u64 word = bits_at(inputs_[place.run], place.offset) & low_bits(count);
    bits[done / kBlockBits].halves[done / 64 % 2] |= word << done % 64;
    done += count;
  }
}

}  // namespace quintet::garble
