#pragma once

#include <array>
#include <optional>

#include "uop/input_reads.h"
#include "uop/machine.h"
#include "uop/secret_domain.h"
#include "uop/wire_ops.h"

namespace quintet::uop {

// A wire is one byte of these flags, its tag. With none it is a known 0.
//
// In the clear an input is kUnknown and carries its value like any bit. With a SecretDomain it is
// also kSecret, and a wire that is kUnknown alone is one whose gate was folded to a constant.
enum WireFlag : u8 {
  kOne = 1,      // the value of a bit that is neither kSecret nor a kNumber
  kUnknown = 2,  // it depends on an input, or would but for folding
  kSecret = 4,   // the value is in the domain's slot_of(wire)
  kNumber = 8,   // known, with its value (which may still be 0 or 1) in numbers()
};

constexpr u8 kSecretTag = kUnknown | kSecret;

// In a domain the constant 0 comes first, then slots for compiled code's own use, then the wires.
constexpr u32 kScratchSlots = 256;
constexpr u32 slot_of(u32 wire) { return 1 + kScratchSlots + wire; }

// Executions of Gate with an unknown operand.
struct GateCounts {
  u64 all = 0;
  u64 non_xor = 0;
};

// All that wire ops act on: the table of wires, two registers, and the parties' inputs and outputs.
class WireState {
 public:
  struct Limits {
    u64 wires = 0;
    u64 memory_bytes = 0;
  };
  // They lie among the Machine's registers, so that ordinary micro-ops can call and branch.
  struct Registers {
    u32 base = 0;
    u32 condition = 0;
  };

  static constexpr u64 kMostWires = u64{1} << 28;

  WireState(const WireCode& code, Machine& machine, u32 registers_offset, const Limits& limits);

  // Makes every wire a known 0, and forgets the outputs and counts. The domain stays.
  void reset();
  // From now on inputs come from `domain`, and outputs go to it. Call it before the first run.
  void attach(SecretDomain& domain);
  // Resets, and goes back to running in the clear.
  void detach();
  SecretDomain* domain() const { return domain_; }

  const WireCode& code() const { return code_; }
  Machine& machine() const { return machine_; }
  Registers& registers() const { return registers_; }
  u8* tags() const { return tags_.data(); }
  u32* numbers() const { return numbers_.data(); }

  // The wires below this are ready for use, here and in the domain. A reset keeps it.
  u32 extent() const { return extent_; }
  u32 most_wires() const { return static_cast<u32>(limits_.wires); }
  // Makes extent() at least `end`, or says why it cannot.
  std::optional<WireFault> reach(u64 end);

  // Only in the clear. Bit i of an input is bit i % 8 of byte i / 8, and zeros follow it.
  void set_input(Party party, Bytes value) { inputs_[static_cast<u8>(party)] = value; }
  bool input_bit(Party party, u64 index) const;
  void append_output(Audience audience, u32 word);
  const Vector<u32>& outputs(Party party) const { return outputs_[static_cast<u8>(party)]; }
  // In any domain. A reset keeps them.
  InputReads& reads(Party party) { return reads_[static_cast<u8>(party)]; }
  const InputReads& reads(Party party) const { return reads_[static_cast<u8>(party)]; }
  // Counts one output, in any domain; false if it is one too many.
  bool admit_output() { return output_count_++ < most_outputs_; }
  void limit_outputs(u64 words) { most_outputs_ = words; }

  GateCounts counts;

 private:
  const WireCode& code_;
  Machine& machine_;
  Registers& registers_;
  Limits limits_;
  ZeroedBuffer tags_;
  WireArray<u32> numbers_;
  u32 extent_ = 0;
  SecretDomain* domain_ = nullptr;
  std::array<Bytes, 2> inputs_;
  std::array<InputReads, 2> reads_;
  std::array<Vector<u32>, 2> outputs_;
  u64 output_count_ = 0;
  u64 most_outputs_ = ~u64{0};
};

}  // namespace quintet::uop
