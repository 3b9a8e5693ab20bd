#pragma once

#include "garble/label_domain.h"

namespace quintet::garble {

// Alice's side: half-gates (Zahur, Rosulek and Evans, ePrint 2014/756), sent as they are made.
class Garbler final : public LabelDomain {
 public:
  Garbler(Channel& channel, Cpu cpu) : LabelDomain(channel, cpu) {}

  Kind kind() const override { return Kind::Garbler; }
  void and_gate(u32 slot, uop::Literal a, uop::Literal b) override;
  void output(uop::Audience audience, std::span<const uop::Literal> bits) override;
  void settle_outputs() override;

  // Where to write the tables of the next `count` ANDs.
  u8* next_tables(u32 count) {
    and_gates_ += count;
    return channel_.send_in_place(count * kTableBytes);
  }

 private:
  void reveal_to_bob(std::span<const uop::Literal> bits);
};

}  // namespace quintet::garble
