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
  if (delta_.colour() == 0) return;  // this is the evaluator
  const Bytes input = shared_ ? shared_input_ : inputs_[run];
  const Block delta = delta_;
  for (size_t first = 0; first < labels.size(); first += 64) {
    u64 bits = bits_at(input, offset + first);
    for (Block& label : labels.subspan(first, std::min<size_t>(labels.size() - first, 64))) {
      label ^= delta.times(std::exchange(bits, bits >> 1));
    }
  }
}

}  // namespace quintet::garble
