#pragma once

#include "garble/channel.h"
#include "garble/hash.h"
#include "garble/input_labels.h"
#include "uop/secret_domain.h"

namespace quintet::garble {

constexpr size_t kTableBytes = 2 * sizeof(Block);

// What the garbler and the evaluator share. His slots hold the labels that mean 0, and the labels
// for 1 are delta away; hers hold the labels of the true values. So XOR is the same for both, and
// NOT adds delta for him and nothing for her.
class LabelDomain : public uop::SecretDomain {
 public:
  struct Setup {
    Block hash_key;
    Secret<Block> delta;  // with colour 1 for the garbler; zero for the evaluator
    InputLabels* alice = nullptr;
    InputLabels* bob = nullptr;
    bool answered = true;  // false if the evaluator sends nothing back, so Alice gets no output
  };

  // Starts a run. Slots keep their number but no meaning.
  void begin(const Setup& setup);
  // Exchanges what is still owed for the outputs so far.
  virtual void settle_outputs() = 0;
  // This party's own words. Until the transcripts are compared, they may not be trusted.
  const std::vector<u32>& outputs() const { return outputs_; }
  u64 and_gates() const { return and_gates_; }

  void reserve(u32 count) final;
  u32 slot_count() const final { return slots_.size(); }
  u32 slot_bytes() const final { return sizeof(Block); }
  void input(uop::Party party, u64 offset, u32 first, u32 count) final;
  void assign(u32 slot, uop::Literal value) final;
  void copy(u32 to, u32 from, u32 count) final;
  void xor_gate(u32 slot, uop::Literal a, uop::Literal b) final;

  // The rest is for compiled netlists.

  Block* slots() { return slots_.data(); }
  Block delta() const { return setup_.delta; }
  Block hash_key() const { return setup_.hash_key; }
  // Working space that all of this domain's netlists share. Block 0 is zero and must stay so.
  Block* scratch(size_t blocks) {
    if (blocks > scratch_.size()) scratch_.resize(blocks);
    return scratch_.data();
  }

 protected:
  // Alice's output labels travel once this many are owed, which bounds the memory that they take.
  static constexpr size_t kMostOwedLabels = 1 << 16;

  LabelDomain(Channel& channel, Cpu cpu) : channel_(channel), cpu_(cpu) {}

  Block label(uop::Literal literal) const {
    return slots_[literal.number()] ^ setup_.delta.times(literal.inverted());
  }
  Hash hash() const { return {cpu_, setup_.hash_key}; }
  // Numbers the next pair of Bob's output bits, apart from every gate.
  u64 next_output_pair() { return u64{1} << 62 | output_pairs_++; }
  [[noreturn]] static void fail_because_label_is_invalid();

  Channel& channel_;
  Cpu cpu_;
  Setup setup_;
  SecretVector<Block> slots_{Block{}};
  u64 and_gates_ = 0;
  std::vector<u32> outputs_;
  SecretVector<Block> owed_labels_;  // of Alice's output bits, which she has yet to decode
  std::vector<u8> owed_widths_;      // of her words

 private:
  SecretVector<Block> scratch_;
  u64 output_pairs_ = 0;
};

}  // namespace quintet::garble
