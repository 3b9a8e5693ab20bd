#pragma once

#include "garble/label_domain.h"

namespace quintet::garble {

// Bob's side: follows the Garbler gate by gate, holding one label for each wire.
class Evaluator final : public LabelDomain {
 public:
  Evaluator(Channel& channel, Cpu cpu) : LabelDomain(channel, cpu) {}

  Kind kind() const override { return Kind::Evaluator; }
  void and_gate(u32 slot, uop::Literal a, uop::Literal b) override;
  void output(uop::Audience audience, std::span<const uop::Literal> bits) override;
  void settle_outputs() override;

  // The tables of the next `count` ANDs.
  const u8* next_tables(u32 count) {
    and_gates_ += count;
    return channel_.receive_in_place(count * kTableBytes);
  }

 private:
  u32 decode(std::span<const uop::Literal> bits);
};

}  // namespace quintet::garble
