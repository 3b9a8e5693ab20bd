#include "garble/garbler.h"

namespace quintet::garble {

void Garbler::and_gate(u32 slot, uop::Literal a, uop::Literal b) {
  const Block left = label(a);
  const Block right = label(b);
  std::array<Block, 4> hashes = {left, right, left ^ delta(), right ^ delta()};
  hash().apply(and_gates_, hashes);

  // left & right is left & c, for a c that the garbler knows, plus left & (right ^ c), where the
  // evaluator knows right ^ c: it is the colour of her label.
  const Block garbler_half = hashes[0] ^ hashes[2] ^ delta().times(right.colour());
  const Block evaluator_half = hashes[1] ^ hashes[3];
  slots_[slot] = hashes[0] ^ garbler_half.times(left.colour()) ^ hashes[1] ^
                 evaluator_half.times(right.colour());

  u8* const table = next_tables(1);
  store_unaligned(table, garbler_half);
  store_unaligned(table + sizeof(Block), evaluator_half ^ left);
}

void Garbler::output(uop::Audience audience, std::span<const uop::Literal> bits) {
  if (includes(audience, uop::Party::Bob)) reveal_to_bob(bits);
  if (!includes(audience, uop::Party::Alice) || !setup_.answered) return;
  for (const uop::Literal bit : bits) owed_labels_.push_back(label(bit));
  owed_widths_.push_back(bits.size());
  if (owed_labels_.size() >= kMostOwedLabels) settle_outputs();
}

// Hashes of both labels let Bob read a bit and be sure of it, and do not give him the other label.
void Garbler::reveal_to_bob(std::span<const uop::Literal> bits) {
  std::array<Block, 64> message;
  for (size_t i = 0; i < bits.size(); i += 2) {
    const Block even = label(bits[i]);
    const Block odd = i + 1 < bits.size() ? label(bits[i + 1]) : Block{};
    std::array<Block, 4> hashes = {even, odd, even ^ delta(), odd ^ delta()};
    hash().apply(next_output_pair(), hashes);
    for (size_t k = 0; k < 4; ++k) message[2 * (i + k % 2) + k / 2] = hashes[k];
  }
  channel_.send(bytes_of(std::span(message).first(2 * bits.size())));
}

void Garbler::settle_outputs() {
  SecretVector<Block> returned(owed_labels_.size());
  channel_.receive(writable_bytes_of(std::span(returned)));
  bool valid = true;
  size_t next = 0;
  for (const u8 width : owed_widths_) {
    u32 word = 0;
    for (u32 i = 0; i < width; ++i, ++next) {
      const Block difference = returned[next] ^ owed_labels_[next];
      valid &= difference == delta().times(difference.colour());
      word |= difference.colour() << i;
    }
    outputs_.push_back(word);
  }
  if (!valid) fail_because_label_is_invalid();
  owed_labels_.clear();
  owed_widths_.clear();
}

}  // namespace quintet::garble
