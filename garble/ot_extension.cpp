#include "garble/ot_extension.h"

#include <algorithm>

#include "support/bit_matrix.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

using Column = std::array<Block, PagePlan::kPageRows / kBlockBits + 1>;

}  // namespace

TransferredLabels::TransferredLabels(Channel& channel, Cpu cpu, const BaseKeys& base,
                                     const PagePlan& plan)
    : channel_(channel), cpu_(cpu), plan_(plan), session_(base.session) {
  streams_.reserve(base.keys.size());
  for (const Block key : base.keys) streams_.emplace_back(key);
}

void TransferredLabels::start_runs(u64 first, u64 count) {
  const u64 finished = plan_.start_runs(first, count);
  forget_below(finished);
  while (!pages_.empty() && pages_.begin()->second.rows.end <= finished) {
    spare_.push_back(pages_.begin()->second.labels);
    oldest_first_.erase(std::ranges::find(oldest_first_, pages_.begin()->first));
    pages_.erase(pages_.begin());
  }
  latest_ = {};
}

void TransferredLabels::fetch(u64 run, u64 offset, std::span<Block> labels) {
  for (u64 row = plan_.read(run, offset, labels.size()); !labels.empty();) {
    if (!latest_.rows.contains(row)) latest_ = page_with(row);
    const size_t count = std::min<u64>(labels.size(), latest_.rows.end - row);
    std::copy_n(latest_.labels + (row - latest_.rows.first), count, labels.begin());
    row += count;
    labels = labels.subspan(count);
  }
}

TransferredLabels::Page TransferredLabels::page_with(u64 row) {
  const u64 first = plan_.page_at(row).first;
  if (const auto held = pages_.find(first); held != pages_.end()) return held->second;
  transfer_window(row);
  return pages_.at(first);
}

void TransferredLabels::transfer_window(u64 row) {
  const Rows window = plan_.window_for(row);
  std::vector<Rows> missing;
  for (u64 next = window.first; next < window.end;) {
    const Rows page = plan_.page_at(next);
    if (!pages_.contains(page.first)) missing.push_back(page);
    next = page.end;
  }
  make_room(missing.size());
  for (const Rows page : missing) {
    columns_.resize(kBaseTransfers * column_blocks(page));
    transfer(page, columns_);
    Block* const labels = spare_.back();
    spare_.pop_back();
    columns_to_rows(columns_.data(), column_blocks(page), {labels, page.count()});
    pages_[page.first] = {page, labels};
    oldest_first_.push_back(page.first);
  }
  channel_.flush();
}

void TransferredLabels::make_room(size_t pages) {
  for (; pages_.size() + pages > plan_.most_pages(); oldest_first_.pop_front()) {
    spare_.push_back(pages_.extract(oldest_first_.front()).mapped().labels);
  }
  if (pages <= spare_.size()) return;
  // One block for the whole window, which can then have huge pages.
  SecretVector<Block>& slab = slabs_.emplace_back((pages - spare_.size()) * PagePlan::kPageRows);
  for (size_t end = slab.size(); end != 0; end -= PagePlan::kPageRows) {
    spare_.push_back(&slab[end - PagePlan::kPageRows]);
  }
}

// A column has one block more than its rows fill, so the pages are spread out in the stream.
void TransferredLabels::expand(size_t stream, Rows page, std::span<Block> column) {
  streams_[stream].fill(2 * page.first / kBlockBits, column);
}

Digest TransferredLabels::digest_of(Rows page, Bytes masked_columns) {
  sha_.write_bytes(masked_columns);
  const Digest matrix = declassify(sha_.finish());
  return hash_of(sha_, "quintet page", session_, page.first, matrix);
}

// A page that is sent again gets the same weights. Other ones would show the garbler a second hash
// of the input under the same padding.
std::span<const Block> TransferredLabels::weights_for(Rows page, const Digest& digest) {
  weights_.resize(column_blocks(page) - 1);
  weight_stream_.reseed(first_block_of(digest));
  weight_stream_.fill(0, weights_);
  return weights_;
}

void OtSender::transfer(Rows page, std::span<Block> columns) {
  const size_t blocks = column_blocks(page);
  const u8* masked = channel_.receive_in_place(matrix_bytes(page) + sizeof(Proof));
  const auto proof = load_unaligned<Proof>(masked + matrix_bytes(page));
  const Digest digest = digest_of(page, {masked, matrix_bytes(page)});
  require_same_as_first_copy(page, digest);
  const std::span<const Block> weights = weights_for(page, digest);

  // All columns are judged together: which one failed would show a bit of delta.
  Block errors;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const std::span<Block> column = columns.subspan(i * blocks, blocks);
    expand(i, page, column);
    const u64 chosen = mask_from(delta_.bit(i));
    for (Block& block : column) {
      block.halves ^= load_unaligned<Block>(masked).halves & chosen;
      masked += sizeof(Block);
    }
    const Block expected = proof.columns[i] ^ proof.input.times(delta_.bit(i));
    errors.halves |= (fold_column(cpu_, weights, column.data()) ^ expected).halves;
  }
  if (!declassify(errors == Block{})) {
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

void OtReceiver::transfer(Rows page, std::span<Block> columns) {
  const size_t blocks = column_blocks(page);
  Secret<Column> bits, other_stream;
  gather_input(page, std::span<Block>(bits).first(blocks - 1));
  padding_.fill(page.first, {&bits[blocks - 1], 1});

  u8* const message = channel_.send_in_place(matrix_bytes(page) + sizeof(Proof));
  u8* masked = message;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const std::span<Block> column = columns.subspan(i * blocks, blocks);
    expand(2 * i, page, column);
    expand(2 * i + 1, page, std::span<Block>(other_stream).first(blocks));
    for (size_t at = 0; at < blocks; ++at, masked += sizeof(Block)) {
      store_unaligned(masked, column[at] ^ other_stream[at] ^ bits[at]);
    }
  }

  const std::span<const Block> weights =
      weights_for(page, digest_of(page, {message, matrix_bytes(page)}));
  Proof proof;
  proof.input = fold_column(cpu_, weights, bits.data());
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    proof.columns[i] = fold_column(cpu_, weights, &columns[i * blocks]);
  }
  store_unaligned(masked, proof);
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
