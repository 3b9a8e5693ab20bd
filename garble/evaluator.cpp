#include "garble/evaluator.h"

namespace quintet::garble {

void Evaluator::output_to_evaluator(std::span<const Block> labels) {
  std::array<Block, 64> expected;  // for 0 and for 1, bit by bit
  channel_.receive(writable_bytes_of(std::span(expected).first(2 * labels.size())));
  u32 word = 0;
  bool valid = true;
  std::array<Block, 2> hashes;
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i % 2 == 0) {
      hashes = {labels[i], i + 1 < labels.size() ? labels[i + 1] : Block{}};
      hash().apply(next_output_pair(), hashes);
    }
    const u32 zero = mask_from<u32>(hashes[i % 2] == expected[2 * i]);
    const u32 one = mask_from<u32>(hashes[i % 2] == expected[2 * i + 1]);
    valid &= zero != one;
    word |= one & u32{1} << i;
  }
  if (!declassify(valid)) fail_because_label_is_invalid();
  outputs_.push_back(word);
  output_widths_.push_back(labels.size());
}

void Evaluator::settle_outputs() {
  channel_.send(bytes_of(std::span(owed_labels_)));
  channel_.flush();
  owed_labels_.clear();
  owed_widths_.clear();
}

void Evaluator::unmask_outputs(Block key) {
  OutputMask mask(key, cpu_);
  for (size_t i = 0; i < outputs_.size(); ++i)
    outputs_[i] ^= mask.next_word() & low_bits(output_widths_[i]);
}

}  // namespace quintet::garble
