#include "garble/version1_transfers.h"

#include "garble/curve.h"
#include "garble/ot_matrix.h"
#include "support/bit_matrix.h"

namespace quintet::garble::version1 {
namespace {

// In the base transfers the evaluator offers A = aG. For choice c the garbler replies with
// B = bG + cA, and its key is a hash of bA. The evaluator's two keys are hashes of aB and aB - aA.

Prg derive_stream(Cpu cpu, Sha256& sha, u8 transfer, const EncodedPoint& offer,
                  const EncodedPoint& reply, const Secret<EncodedPoint>& shared) {
  for (const Bytes part : {Bytes(&transfer, 1), Bytes(offer), Bytes(reply), Bytes(shared)}) {
    sha.write_bytes(part);
  }
  const Secret<Digest> digest = sha.finish();
  return Prg(first_block_of(digest), cpu);
}

// Two streams for each transfer: the one for choice 0, then the one for choice 1.
std::vector<Prg> offer_streams(Channel& channel, Cpu cpu, Random& random) {
  Curve curve;
  Sha256 sha;
  const Scalar a = curve.random_scalar(random);
  const Point offer_point = curve.times_generator(a);
  const EncodedPoint offer = curve.encode(offer_point);
  channel.send(offer);
  const Point correction = curve.negated(curve.times(a, offer_point));

  std::vector<Prg> streams;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    EncodedPoint reply;
    channel.receive(reply);
    const Point shared = curve.times(a, curve.decode(reply));
    streams.push_back(derive_stream(cpu, sha, i, offer, reply, curve.encode(shared)));
    streams.push_back(
        derive_stream(cpu, sha, i, offer, reply, curve.encode(curve.sum(shared, correction))));
  }
  return streams;
}

// The stream that each bit of `choices` picks.
std::vector<Prg> choose_streams(Channel& channel, Cpu cpu, Random& random, Block choices) {
  Curve curve;
  Sha256 sha;
  EncodedPoint offer;
  channel.receive(offer);
  const Point offer_point = curve.decode(offer);

  std::array<Scalar, kBaseTransfers> scalars;
  std::array<EncodedPoint, kBaseTransfers> replies;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    scalars[i] = curve.random_scalar(random);
    replies[i] = curve.encode_choice(scalars[i], offer_point, choices.bit(i));
    channel.send(replies[i]);
  }
  channel.flush();  // the other party can now work while this one does

  std::vector<Prg> streams;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const Point shared = curve.times(scalars[i], offer_point);
    streams.push_back(derive_stream(cpu, sha, i, offer, replies[i], curve.encode(shared)));
  }
  return streams;
}

}  // namespace

void TransferredLabels::fetch(u64 /*run*/, u64 offset, std::span<Block> labels) {
  while (!labels.empty()) {
    const size_t first = offset % kPageBits;
    const size_t count = std::min(labels.size(), kPageBits - first);
    std::copy_n(&rows_of(offset / kPageBits)[first], count, labels.begin());
    offset += count;
    labels = labels.subspan(count);
  }
}

const WipedVector<Block>& TransferredLabels::rows_of(u64 page) {
  if (const auto kept = pages_.find(page); kept != pages_.end()) return kept->second;
  if (pages_.size() == kMostPages) {
    pages_.erase(oldest_first_.front());
    oldest_first_.pop_front();
  }
  WipedVector<Block> columns(kPageBits);
  transfer(page, columns);
  oldest_first_.push_back(page);
  WipedVector<Block>& rows = pages_[page] = WipedVector<Block>(kPageBits);
  columns_to_rows(cpu_, columns.data(), kColumnBlocks, rows);
  return rows;
}

void OtSender::transfer(u64 page, std::span<Block> columns) {
  if (streams_.empty()) streams_ = choose_streams(channel_, cpu_, random_, delta_);
  std::array<Block, kColumnBlocks> masked;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const std::span<Block> column = columns.subspan(i * kColumnBlocks, kColumnBlocks);
    streams_[i].fill(page * kColumnBlocks, column);
    channel_.receive(writable_bytes_of(std::span(masked)));
    const u64 choice = delta_.bit(i);
    for (size_t at = 0; at < kColumnBlocks; ++at) column[at] ^= masked[at].times(choice);
  }
}

void OtReceiver::transfer(u64 page, std::span<Block> columns) {
  if (streams_.empty()) streams_ = offer_streams(channel_, cpu_, random_);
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

}  // namespace quintet::garble::version1
