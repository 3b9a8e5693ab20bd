#include "garble/ot_extension.h"

#include "garble/base_ot.h"
#include "support/bit_matrix.h"

namespace quintet::garble {
namespace {

SecretVector<Block> columns_to_rows(std::span<const Block> columns) {
  const size_t column_blocks = columns.size() / kBaseTransfers;
  SecretVector<Block> rows(columns.size());
  Secret<BitMatrix> square;
  for (size_t row = 0; row < rows.size(); row += 64) {
    for (size_t half = 0; half < 2; ++half) {
      for (size_t i = 0; i < 64; ++i) {
        square[i] = columns[(64 * half + i) * column_blocks + row / 128].halves[row / 64 % 2];
      }
      transpose(square);
      for (size_t i = 0; i < 64; ++i) rows[row + i].halves[half] = square[i];
    }
  }
  return rows;
}

}  // namespace

void TransferredLabels::fetch(u64 offset, std::span<Block> labels) {
  while (!labels.empty()) {
    const size_t first = offset % kPageBits;
    const size_t count = std::min(labels.size(), kPageBits - first);
    std::copy_n(&rows_of(offset / kPageBits)[first], count, labels.begin());
    offset += count;
    labels = labels.subspan(count);
  }
}

const SecretVector<Block>& TransferredLabels::rows_of(u64 page) {
  if (const auto kept = pages_.find(page); kept != pages_.end()) return kept->second;
  if (pages_.size() == kMostPages) {
    pages_.erase(oldest_first_.front());
    oldest_first_.pop_front();
  }
  SecretVector<Block> columns(kPageBits);
  transfer(page, columns);
  oldest_first_.push_back(page);
  return pages_[page] = columns_to_rows(columns);
}

void OtSender::transfer(u64 page, std::span<Block> columns) {
  if (streams_.empty()) {
    for (const Block key : choose_base_keys(channel_, random_, delta_)) streams_.emplace_back(key);
  }
  std::array<Block, kColumnBlocks> masked;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const std::span<Block> column = columns.subspan(i * kColumnBlocks, kColumnBlocks);
    streams_[i].fill(page * kColumnBlocks, column);
    channel_.receive(writable_bytes_of(std::span(masked)));
    const u64 choice = delta_.halves[i / 64] >> i % 64;
    for (size_t at = 0; at < kColumnBlocks; ++at) column[at] ^= masked[at].times(choice);
  }
}

void OtReceiver::transfer(u64 page, std::span<Block> columns) {
  if (streams_.empty()) {
    for (const Block key : offer_base_keys(channel_, random_)) streams_.emplace_back(key);
  }
  Secret<std::array<Block, kColumnBlocks>> bits;
  for (size_t at = 0; at < kColumnBlocks; ++at) {
    const u64 offset = page * kPageBits + 128 * at;
    bits[at] = Block::of(bits_at(input_, offset), bits_at(input_, offset + 64));
  }
  std::array<Block, kColumnBlocks> masked;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const std::span<Block> column = columns.subspan(i * kColumnBlocks, kColumnBlocks);
    streams_[2 * i].fill(page * kColumnBlocks, column);
    streams_[2 * i + 1].fill(page * kColumnBlocks, masked);
    for (size_t at = 0; at < kColumnBlocks; ++at) masked[at] ^= column[at] ^ bits[at];
    channel_.send(bytes_of(std::span(masked)));
  }
  channel_.flush();
}

}  // namespace quintet::garble
