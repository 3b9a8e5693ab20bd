#include "garble/input_labels.h"

#include "support/bit_matrix.h"

namespace quintet::garble {

void SeededLabels::start(Block seed, Bytes input, Block delta) {
  stream_.reseed(seed);
  input_ = input;
  delta_ = delta;
}

void SeededLabels::fetch(u64 offset, std::span<Block> labels) {
  stream_.fill(offset, labels);
  u64 bits = 0;
  for (size_t i = 0; i < labels.size(); ++i, bits >>= 1) {
    if (i % 64 == 0) bits = bits_at(input_, offset + i);
    labels[i] ^= delta_.times(bits);
  }
}

}  // namespace quintet::garble
