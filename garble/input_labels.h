#pragma once

#include "garble/primitives.h"
#include "garble/secret.h"

namespace quintet::garble {

// The labels of one party's input bits: for the garbler those that mean 0, for the evaluator those
// of the true values. A bit has the same label however often a run asks for it.
class InputLabels {
 public:
  virtual ~InputLabels() = default;
  // Whether all runs have one input, and so the same labels.
  virtual bool is_shared() const { return true; }
  virtual void fetch(u64 run, u64 offset, std::span<Block> labels) = 0;
};

// For the garbler's own input. The evaluator's labels are just a random stream whose seed both
// know, and the garbler makes each of them mean the bit that it holds. So nothing is sent for a
// bit, and nothing shows how many there are.
class SeededLabels final : public InputLabels {
 public:
  explicit SeededLabels(Cpu cpu) : stream_(Block{}, cpu) {}
  SeededLabels() : SeededLabels(Cpu::host()) {}

  // One input for all runs, which must outlive them. The evaluator gives no input and a zero
  // `delta`.
  void start(Block seed, Bytes input, Block delta);
  // From now on each run has an input and labels of its own. The evaluator gives no inputs.
  void vary(std::span<const Bytes> inputs);

  bool is_shared() const override { return shared_; }
  void fetch(u64 run, u64 offset, std::span<Block> labels) override;

 private:
  Prg stream_;
  bool shared_ = true;
  Bytes shared_input_;
  std::span<const Bytes> inputs_;
  Secret<Block> delta_;
};

}  // namespace quintet::garble
