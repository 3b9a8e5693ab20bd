#pragma once

#include "garble/label_domain.h"

namespace quintet::garble {

// The garbler's side, which is Alice's. Tables are sent as they are made.
class Garbler final : public LabelDomain {
 public:
  Garbler(Channel& channel, Cpu cpu) : LabelDomain(channel, cpu, garbling_loop(cpu)) {}

  Kind kind() const override { return Kind::Garbler; }
  void settle_outputs() override;

 private:
  void output_to_evaluator(std::span<const Block> labels) override;
  u8* place_tables(size_t bytes) override { return channel_.send_in_place(bytes); }
};

}  // namespace quintet::garble
