#include "garble/garbler.h"

namespace quintet::garble {

// Hashes of both labels let the evaluator read a bit and be sure of it, and do not give away the
// other label. Where the mask has a one, the two hashes change places.
void Garbler::output_to_evaluator(std::span<const Block> labels) {
  const u32 mask = setup_.mask != nullptr ? setup_.mask->next_word() : 0;
  const auto masked = [&](size_t i) { return labels[i] ^ delta().times(mask >> i); };
  std::array<Block, 64> message;
  for (size_t i = 0; i < labels.size(); i += 2) {
    const Block even = masked(i);
    const Block odd = i + 1 < labels.size() ? masked(i + 1) : Block{};
    std::array<Block, 4> hashes = {even, odd, even ^ delta(), odd ^ delta()};
    hash().apply(next_output_pair(), hashes);
    for (size_t k = 0; k < 4; ++k) message[2 * (i + k % 2) + k / 2] = hashes[k];
  }
  channel_.send(bytes_of(std::span(message).first(2 * labels.size())));
}

void Garbler::settle_outputs() {
  Secret<std::array<Block, 32>> returned;
  const Block* own = owed_labels_.data();
  Block errors;
  for (const u8 width : owed_widths_) {
    channel_.receive(writable_bytes_of(std::span<Block>(returned).first(width)));
    u32 word = 0;
    for (u32 i = 0; i < width; ++i) {
      const Block difference = returned[i] ^ *own++;
      errors.halves |= (difference ^ delta().times(difference.colour())).halves;
      word |= difference.colour() << i;
    }
    outputs_.push_back(word);
  }
  if (!declassify(errors == Block{})) fail_because_label_is_invalid();
  owed_labels_.clear();
  owed_widths_.clear();
}

}  // namespace quintet::garble
