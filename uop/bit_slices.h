#pragma once

#include <array>
#include <vector>

#include "uop/secret_domain.h"

namespace quintet::uop {

// Runs up to 512 pairs of inputs in the clear at once: bit n of a slot belongs to the n-th pair.
class BitSlices final : public SecretDomain {
 public:
  static constexpr u32 kLanes = 512;
  struct alignas(64) Slice {
    std::array<u64, kLanes / 64> words{};
  };

  // Starts a pass over `lanes` pairs, with zero inputs and no outputs.
  void start(u32 lanes);
  // Bit i of the input is bit i % 8 of byte i / 8. The bytes must outlive the pass.
  void set_input(u32 lane, Party party, Bytes value);
  std::vector<u32> outputs(u32 lane, Party party) const;

  // For compiled netlists: the slots, and working space that they share. Its slice 0 stays zero.
  Slice* slots() { return slots_.data(); }
  Slice* scratch(size_t slices) {
    if (slices > scratch_.size()) scratch_.resize(slices);
    return scratch_.data();
  }

  Kind kind() const override { return Kind::BitSlices; }
  void reserve(u32 count) override;
  u32 slot_count() const override { return slots_.size(); }
  u32 slot_bytes() const override { return sizeof(Slice); }
  void input(Party party, u64 offset, u32 first, u32 count) override;
  void output(Audience audience, std::span<const Literal> bits) override;
  void assign(u32 slot, Literal value) override;
  void copy(u32 to, u32 from, u32 count) override;
  void xor_gate(u32 slot, Literal a, Literal b) override;
  void and_gate(u32 slot, Literal a, Literal b) override;

 private:
  Slice value_of(Literal literal) const;

  u32 lanes_ = 0;
  Vector<Slice> slots_{Slice{}};
  Vector<Slice> scratch_;
  std::array<Vector<Bytes>, 2> inputs_;
  std::array<Vector<u32>, 2> outputs_;  // for each word, its value in every lane
};

}  // namespace quintet::uop
