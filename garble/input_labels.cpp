#include "garble/input_labels.h"

#include "support/bit_matrix.h"

namespace quintet::garble {

void SeededLabels::start(Block seed, Bytes input, Block delta) {
  stream_.reseed(seed);
  shared_ = true;
  shared_input_ = input;
  inputs_ = {};
  delta_ = delta;
}

void SeededLabels::vary(std::span<const Bytes> inputs) {
  shared_ = false;
  shared_input_ = {};
  inputs_ = inputs;
}

void SeededLabels::fetch(u64 run, u64 offset, std::span<Block> labels) {
  stream_.fill(offset, labels, shared_ ? 0 : run);
  const Bytes input = inputs_.empty() ? shared_input_ : inputs_[run];
  u64 bits = 0;
  for (size_t i = 0; i < labels.size(); ++i, bits >>= 1) {
    if (i % 64 == 0) bits = bits_at(input, offset + i);
    labels[i] ^= delta_.times(bits);
  }
}

}  // namespace quintet::garble
