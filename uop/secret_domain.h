#pragma once

#include <span>

#include "uop/netlist.h"

namespace quintet::uop {

struct WireOp;
class WireState;

enum class Party : u8 { Alice, Bob };
enum class Audience : u8 { Alice, Bob, Both };

constexpr bool includes(Audience audience, Party party) {
  return audience == Audience::Both || static_cast<u8>(audience) == static_cast<u8>(party);
}

// What stands behind secret wires: 512 bit-sliced values, a garbler's or an evaluator's label, or a
// wire number. The values lie in numbered slots, and here a Literal's number is a slot. Slot 0
// always holds the constant 0 and is never written; the caller gives out the others as it likes,
// and writes each before it reads it. A result may go to the slot of an operand.
//
// A domain folds nothing: every and_gate() costs a table. Two parties must therefore make the same
// and_gate(), input() and output() calls on the same values in the same order, whatever their
// tiers. Any call may throw an Error, when the peer or a file fails.
class SecretDomain {
 public:
  // Which kernels a compiled netlist needs.
  enum class Kind : u8 { BitSlices, Garbler, Evaluator, Other };

  virtual ~SecretDomain() = default;
  virtual Kind kind() const { return Kind::Other; }

  // Makes the slots below `count` usable and keeps their values. Each costs slot_bytes().
  virtual void reserve(u32 count) = 0;
  virtual u32 slot_count() const = 0;
  virtual u32 slot_bytes() const = 0;

  // Puts `count` of the party's input bits, from bit `offset` up, in the slots from `first` up.
  // Bits past the end of an input are secret zeros.
  virtual void input(Party party, u64 offset, u32 first, u32 count) = 0;
  // Appends one word of at most 32 bits, lowest first. Public bits are Literal::constant().
  virtual void output(Audience audience, std::span<const Literal> bits) = 0;

  virtual void assign(u32 slot, Literal value) = 0;
  // One slot at a time from the lowest up, so an overlap above the source repeats its start.
  virtual void copy(u32 to, u32 from, u32 count) = 0;
  virtual void xor_gate(u32 slot, Literal a, Literal b) = 0;
  virtual void and_gate(u32 slot, Literal a, Literal b) = 0;

  // Optionally runs some of the first ops and says how many, with the effect that the interpreter
  // would have, on the tags and the counts too. It takes only Gates whose operands are both secret.
  virtual u32 run_secret_gates(std::span<const WireOp> /*ops*/, WireState& /*state*/) { return 0; }
};

}  // namespace quintet::uop
