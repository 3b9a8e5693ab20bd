#include "garble/evaluator.h"

namespace quintet::garble {

void Evaluator::and_gate(u32 slot, uop::Literal a, uop::Literal b) {
  const Block left = slots_[a.number()];
  const Block right = slots_[b.number()];
  std::array<Block, 2> hashes = {left, right};
  hash().apply(and_gates_, hashes);

  const u8* const table = next_tables(1);
  const auto garbler_half = load_unaligned<Block>(table);
  const Block evaluator_half = load_unaligned<Block>(table + sizeof(Block)) ^ left;
  slots_[slot] = hashes[0] ^ garbler_half.times(left.colour()) ^ hashes[1] ^
                 evaluator_half.times(right.colour());
}

void Evaluator::output(uop::Audience audience, std::span<const uop::Literal> bits) {
  if (includes(audience, uop::Party::Bob)) outputs_.push_back(decode(bits));
  if (!includes(audience, uop::Party::Alice) || !setup_.answered) return;
  for (const uop::Literal bit : bits) owed_labels_.push_back(label(bit));
  if (owed_labels_.size() >= kMostOwedLabels) settle_outputs();
}

u32 Evaluator::decode(std::span<const uop::Literal> bits) {
  std::array<Block, 64> expected;  // for 0 and for 1, bit by bit
  channel_.receive(writable_bytes_of(std::span(expected).first(2 * bits.size())));
  u32 word = 0;
  bool valid = true;
  std::array<Block, 2> hashes;
  for (size_t i = 0; i < bits.size(); ++i) {
    if (i % 2 == 0) {
      hashes = {label(bits[i]), i + 1 < bits.size() ? label(bits[i + 1]) : Block{}};
      hash().apply(next_output_pair(), hashes);
    }
    const bool zero = hashes[i % 2] == expected[2 * i];
    const bool one = hashes[i % 2] == expected[2 * i + 1];
    valid &= zero != one;
    word |= u32{one} << i;
  }
  if (!valid) fail_because_label_is_invalid();
  return word;
}

void Evaluator::settle_outputs() {
  channel_.send(bytes_of(std::span(owed_labels_)));
  channel_.flush();
  owed_labels_.clear();
}

}  // namespace quintet::garble
