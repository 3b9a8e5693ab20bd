// Gates on bit-slices, in vectors of `kVectorBytes`.

using Part = u64 __attribute__((vector_size(kVectorBytes), may_alias));
inline constexpr size_t kParts = sizeof(uop::BitSlices::Slice) / sizeof(Part);

struct [[gnu::may_alias]] Cell {
  Part parts[kParts];
};

QUINTET_INLINE Cell operator^(const Cell& a, const Cell& b) {
  Cell result;
  QUINTET_UNROLL
  for (size_t i = 0; i < kParts; ++i) result.parts[i] = a.parts[i] ^ b.parts[i];
  return result;
}

#include "jit/netlist/walk.inl.h"

struct Ands {
  static constexpr Shape kShape{sizeof(Cell), 1, 16, 0, true};

  QUINTET_INLINE static const Schedule::Xor* run(const Schedule::And* ands, u32 count,
                                                 const Frame& frame, const Schedule::Xor* xors,
                                                 const Schedule::Xor* /*end*/) {
    u8* const scratch = frame.scratch;
    for (const Schedule::And gate : std::span(ands, count)) {
      const u64 flip_a = 0 - u64{(gate.tag & Schedule::And::kInvertA) != 0};
      const u64 flip_b = 0 - u64{(gate.tag & Schedule::And::kInvertB) != 0};
      QUINTET_UNROLL
      for (size_t i = 0; i < kParts; ++i) {
        cell_at(scratch, gate.out).parts[i] = (cell_at(scratch, gate.a).parts[i] ^ flip_a) &
                                              (cell_at(scratch, gate.b).parts[i] ^ flip_b);
      }
    }
    return xors;
  }
};
