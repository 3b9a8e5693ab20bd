#pragma once

#include "garble/label_domain.h"

namespace quintet::garble {

// The evaluator's side, which is Bob's. It follows the Garbler gate by gate, and holds one label
// for each wire.
class Evaluator final : public LabelDomain {
 public:
  Evaluator(Channel& channel, Cpu cpu) : LabelDomain(channel, cpu, evaluating_loop(cpu)) {}

  Kind kind() const override { return Kind::Evaluator; }
  void settle_outputs() override;
  // Takes the garbler's mask off all of the outputs.
  void unmask_outputs(Block key);

 private:
  void output_to_evaluator(std::span<const Block> labels) override;
  // The kernels of both parties take the same kind of pointer, but the evaluator's only read.
  u8* place_tables(size_t bytes) override {
    return const_cast<u8*>(channel_.receive_in_place(bytes));
  }
};

}  // namespace quintet::garble
