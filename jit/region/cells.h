#pragma once

#include "jit/ir/builder.h"
#include "jit/region/compiled_region.h"

namespace quintet::jit {

// Which cells are in SSA values at one point of a region. This is what gives a guest without
// registers its registers. Cells may overlap and be read as other types, so slots are byte ranges.
class Cells {
 public:
  struct Slot {
    uop::Range range;
    Value value;  // an Int's bytes beyond the range are arbitrary
    Kind kind;
    bool dirty = false;  // the Machine does not have it yet
    // The cell is Canon(value). Arithmetic does not care which NaN it gets, so this is put off.
    bool lazy = false;
  };

  // Memory that nothing writes is read now, as a constant, and is added to the region's `folded`.
  Cells(Builder& builder, uop::Machine& machine, CompiledRegion& region)
      : b_(&builder), machine_(&machine), region_(&region) {}

  Value read(uop::Range range, Kind kind);
  // The same. Paths that share a past keep their slots in the same order, which saves a search.
  Value read_like(const Slot& model, size_t likely_index);
  void write(uop::Range range, Value value);
  bool is_constant(uop::Range range) const;
  // Whether reading this scalar is sure to give a constant.
  bool is_known(uop::Range range) const;
  // How the lanes here were last computed, if at all.
  enum class Shape : u8 { Unknown, Scalars, Vector };
  Shape shape_of(uop::Range range, Type type) const;

  // Brings the Machine up to date in a range.
  void flush(uop::Range range);
  // Likewise, and forgets what is there, for it is about to change behind our back.
  void release(uop::Range range);
  // Forgets a cell whose value will never be read.
  void discard(uop::Range range);
  // Between guest instructions: temporaries die, and the oldest slots go if there are many.
  void tidy();

  const Vector<Slot>& slots() const { return slots_; }
  // Writes what would be lost if only the `kept` slots, with their dirty flags, were remembered.
  void flush_all_but(const Vector<Slot>& kept);
  void assign(Vector<Slot> slots) { slots_ = std::move(slots); }
  Vector<SideExit::Write> snapshot() const;

 private:
  Value value_of(const Slot& slot) const;
  Value bits_of(const Slot& slot) const;
  Value from_memory(uop::Range range, Kind kind);
  Value from_pieces(uop::Range range);
  Value from_vector(const Slot& slot, uop::Range range, Kind kind);
  Value from_overlap(uop::Range range, Kind kind);
  Value inserted(Value whole, Value part, u32 offset, u32 size);
  void halve(size_t index);
  void split_vectors_around(uop::Range range);
  void store(Slot& slot);

  Builder* b_;
  uop::Machine* machine_;
  CompiledRegion* region_;
  bool has_temporaries_ = false;
  Vector<Slot> slots_;  // apart from each other, the oldest first
};

// The type that moves `size` bytes of a kind.
Type carrier(Kind kind, u32 size);

}  // namespace quintet::jit
