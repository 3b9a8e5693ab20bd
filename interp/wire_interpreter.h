#pragma once

#include "uop/guest.h"
#include "uop/wire_state.h"

namespace quintet::interp {

// Runs wire ops one at a time. This is the oracle for compiled runs, and for the gate stream.
class WireInterpreter {
 public:
  WireInterpreter(const uop::Guest& guest, uop::WireState& state);

  // Runs the ops from `first` up to `end`. A trap is a PartialStep that counts from `first`.
  void run(u32 first, u32 end);

 private:
  u32 run_plain_ops(u32 first, u32 end);
  u32 run_secret_gates(u32 first, u32 end);
  void step(const uop::WireOp& op);

  void gate(const uop::WireOp& op);
  void secret_gate(u8 table, u32 d, u32 a, u32 b);
  void copy(u32 to, u32 from, u32 count);
  void split(const uop::WireOp& op);
  void join(const uop::WireOp& op);
  void input(const uop::WireOp& op, u64 offset);
  void output(const uop::WireOp& op);

  // These take absolute wires, and trap if the wire is not as their names say.
  u32 in_table(u32 first, u32 count = 1);
  u32 known_number(u32 wire);
  bool known_bit(u32 wire);
  u32 known_word(u32 first);  // whose bits are the 32 wires from `first` up
  u8 bit_tag(u32 wire);       // never kNumber
  void set_number(u32 wire, u32 value);
  [[noreturn]] void trap(uop::WireFault fault, u64 wire, u64 value = 0) const;

  const uop::Guest& guest_;
  uop::WireState& state_;
  u8* tags_;
  u32* numbers_;
  u32 base_ = 0;
  u32 at_ = 0;  // the op being run
};

}  // namespace quintet::interp
