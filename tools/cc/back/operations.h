#pragma once

#include <set>

#include "tools/cc/analysis/facts.h"
#include "tools/cc/back/scans.h"

namespace quintet::cc {

// Lowers the instructions of one specialisation, apart from calls, and keeps their values.
class Operations {
 public:
  Operations(const Facts& facts, const Specialisation& copy, Builder& builder, Scans& scans)
      : facts_(facts),
        copy_(copy),
        function_(*copy.function),
        builder_(builder),
        scans_(scans),
        values_(copy.values.size()) {}

  // `enable` is the whole secret condition under which it runs.
  void lower(ValueId id, Bit enable);
  // Call wherever other code may have run.
  void forget_loads() { unchanged_loads_.clear(); }

  const Bits& bits(ValueId id) const { return values_[id].bits; }
  // The low 32 bits of a value that is public at this point.
  Word word(ValueId id);
  void define(ValueId id, Bits bits);
  void define(ValueId id, Word word);

  // A phi, a parameter or a result travels as one word, or as those of its bits that ever change.
  // These give the number of wires of the value `slot` of `owner`, and move `id` in and out of
  // them.
  static u32 packed_size(const Specialisation& owner, ValueId slot);
  Bits pack(ValueId id, const Specialisation& owner, ValueId slot);
  void unpack(ValueId id, std::span<const Bit> wires, const Specialisation& owner, ValueId slot);

 private:
  struct Lowered {
    Bits bits;
    std::optional<Word> word;
  };

  static bool is_word(const Specialisation& owner, ValueId id);
  void lower_arithmetic(ValueId id, const Instruction& instruction);
  Bits compute_bits(const Instruction& instruction);
  std::optional<Word> compute_word(const Instruction& instruction);
  std::optional<Bits> add_with_carry(const Instruction& instruction);
  std::optional<Bits> load_one_bit(const Instruction& instruction);
  Bits shift_by_public_count(const Instruction& instruction);
  void lower_index(ValueId id, const Instruction& instruction);

  Bits access(ValueId id, bool writes, Bits data, Bit enable);
  Bits access_directly(const Access& access, ValueId address, bool writes, Bits data, Bit enable);
  Bits access_by_index(const Access& access, ValueId address, bool writes, Bits data, Bit enable);
  Bits access_by_search(const Access& access, ValueId address, bool writes, Bits data, Bit enable);
  Word pointer_to(Word address) {
    return builder_.multiply(address, Word::constant(kWiresPerByte));
  }

  const Facts& facts_;
  const Specialisation& copy_;
  const Function& function_;
  Builder& builder_;
  Scans& scans_;
  std::vector<Lowered> values_;
  std::set<ValueId> unchanged_loads_;  // memory still holds what they read
};

}  // namespace quintet::cc
