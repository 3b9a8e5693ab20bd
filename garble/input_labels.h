#pragma once

#include "garble/primitives.h"
#include "garble/secret.h"

namespace quintet::garble {

// The labels of one party's input bits: for the garbler those that mean 0, for the evaluator those
// of the true values. A bit has the same label however often it is asked for.
class InputLabels {
 public:
  virtual ~InputLabels() = default;
  virtual void fetch(u64 offset, std::span<Block> labels) = 0;
};

// For the garbler's own input. The evaluator's labels are just a random stream whose seed she is
// told; the garbler then makes each of them mean the bit that he holds. So nothing is sent for a
// bit, and nothing shows how many he has.
class SeededLabels final : public InputLabels {
 public:
  // `input` must outlive the run. For the evaluator, it is empty and `delta` is zero.
  void start(Block seed, Bytes input, Block delta);
  void fetch(u64 offset, std::span<Block> labels) override;

 private:
  Prg stream_{Block{}};
  Bytes input_;
  Secret<Block> delta_;
};

}  // namespace quintet::garble
