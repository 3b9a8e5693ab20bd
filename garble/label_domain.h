#pragma once

#include "garble/channel.h"
#include "garble/gate_loop.h"
#include "garble/hash.h"
#include "garble/input_labels.h"
#include "uop/secret_domain.h"

namespace quintet::garble {

// Hides the evaluator's output words until the garbler gives the key away.
class OutputMask {
 public:
  OutputMask(Block key, Cpu cpu) : stream_(key, cpu) {}
  u32 next_word();

 private:
  Prg stream_;
  Secret<std::array<Block, 16>> buffer_;
  u64 words_used_ = 0;
};

// What the garbler and the evaluator share. The garbler's slots hold the labels that mean 0, and
// the labels for 1 are delta away; the evaluator's hold the labels of the true values. So XOR is
// the same for both, and NOT adds delta for the garbler and nothing for the evaluator.
//
// Several runs can go through the program together. Each then has a lane: one label in every slot.
// Whatever is sent for a gate or an output word is sent for each lane in turn.
class LabelDomain : public uop::SecretDomain {
 public:
  // Enough to fill the AES pipeline. It shows in the order of the tables, so no CPU may change it.
  static constexpr u32 kMostLanes = 8;

  struct Setup {
    Block hash_key;
    Secret<Block> delta;  // with colour 1 for the garbler; zero for the evaluator
    InputLabels* alice = nullptr;
    InputLabels* bob = nullptr;
    bool answered =
        true;  // false if the evaluator sends nothing back, so the garbler has no output
    // The labels of the garbler's output bits travel once this many are owed. That bounds the
    // memory that they take, and costs a round trip.
    size_t most_owed_labels = size_t{1} << 16;
    OutputMask* mask = nullptr;  // the garbler's, if it has one
  };

  // Makes room in each slot for `count` lanes. Call it before any slot is reserved.
  void set_most_lanes(u32 count);
  // Starts a connection, with run 0 in a single lane. Slots keep their number but no meaning.
  void begin(const Setup& setup);
  // Puts these runs in the lanes.
  void start_runs(u64 first, u32 count);
  // Exchanges what is still owed for the outputs so far.
  virtual void settle_outputs() = 0;
  // This party's own words, in the order of the stream. They may not be trusted until the
  // transcripts have been compared.
  const std::vector<u32>& outputs() const { return outputs_; }
  std::vector<u32> take_outputs() { return std::move(outputs_); }
  u64 and_gates() const { return and_gates_; }

  void reserve(u32 count) final;
  u32 slot_count() const final { return slots_.size() / stride_; }
  u32 slot_bytes() const final { return stride_ * sizeof(Block); }
  void input(uop::Party party, u64 offset, u32 first, u32 count) final;
  void output(uop::Audience audience, std::span<const uop::Literal> bits) final;
  void assign(u32 slot, uop::Literal value) final;
  void copy(u32 to, u32 from, u32 count) final;
  void xor_gate(u32 slot, uop::Literal a, uop::Literal b) final;
  void and_gate(u32 slot, uop::Literal a, uop::Literal b) final;
  u32 run_secret_gates(std::span<const uop::WireOp> ops, uop::WireState& state) final;

  // The rest is for compiled netlists.

  Block* slots() { return slots_.data(); }
  u32 stride() const { return stride_; }  // labels in a slot: a power of two
  u32 lanes() const { return lanes_; }    // those of them that are in use
  const Block& delta() const { return setup_.delta; }
  Block hash_key() const { return setup_.hash_key; }
  // Working space that all of this domain's netlists share, in cells as large as a slot. Cell 0 is
  // zero and must stay so.
  Block* scratch(size_t cells);
  // Where the garbler writes, or the evaluator reads, every lane's tables of the next `ands` ANDs.
  u8* next_tables(u32 ands);

 protected:
  LabelDomain(Channel& channel, Cpu cpu, GateLoop loop)
      : channel_(channel), cpu_(cpu), loop_(loop) {}

  // Takes the labels of one word of one run.
  virtual void output_to_evaluator(std::span<const Block> labels) = 0;
  virtual u8* place_tables(size_t bytes) = 0;

  Hash hash() const { return {cpu_, setup_.hash_key}; }
  // Numbers the next pair of the evaluator's output bits, apart from every gate.
  u64 next_output_pair() { return u64{1} << 62 | output_pairs_++; }
  [[noreturn]] static void fail_because_label_is_invalid();

  Channel& channel_;
  Cpu cpu_;
  Setup setup_;
  std::vector<u32> outputs_;
  std::vector<u8> output_widths_;   // the evaluator's, for taking the mask off
  WipedVector<Block> owed_labels_;  // of the garbler's output bits, which it has yet to decode
  std::vector<u8> owed_widths_;     // of the words that those make up

 private:
  // Wide slots must not straddle cache lines.
  static constexpr size_t kSlotAlignment = 64;
  using Labels = WipedVector<Block, kSlotAlignment>;

  GateFrame gate_frame() {
    return {slots(), stride_, lanes_, channel_, and_gates_, hash_key(), delta()};
  }
  Block* slot_at(u32 slot) { return &slots_[size_t{slot} * stride_]; }
  Block label(uop::Literal literal, u32 lane) {
    return slot_at(literal.number())[lane] ^ setup_.delta.times(literal.inverted());
  }

  GateLoop loop_;
  u32 stride_ = 1;
  u32 lanes_ = 1;
  u64 first_run_ = 0;
  Labels slots_{Block{}};
  Labels scratch_;
  WipedVector<Block> staged_;  // the labels of one run, on their way into or out of its lane
  u64 and_gates_ = 0;
  u64 output_pairs_ = 0;
};

}  // namespace quintet::garble
