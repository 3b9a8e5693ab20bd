#pragma once

#include <unordered_map>

#include "jit/region/region.h"

// What each micro-op of a region touches, and in what pieces.
namespace quintet::jit {

// Some lanes of an op that are worked on together: one, or a host vector's worth.
struct Chunk {
  u8 first;
  u8 lanes;

  uop::Range range_in(uop::Operand cell) const { return uop::Range::of(cell.lane(first), lanes); }
  Kind kind_for(Type type) const {
    return lanes > 1 ? vector_of(lanes * size_of(type)) : is_float(type) ? Kind::Real : Kind::Int;
  }
};

struct Chunks {
  std::array<Chunk, uop::kMaxLanes> all;
  u8 count = 0;

  static Chunks single_lanes(unsigned lanes);
  const Chunk* begin() const { return all.data(); }
  const Chunk* end() const { return all.data() + count; }
};

Chunks chunks_of(const uop::Op& op, const Target& target);

// The guest memory that compiled code lets one Load or Store reach: what it has reached so far, and
// the unused bytes around that. Cells outside it can stay in registers.
struct Window {
  uop::Range range;  // empty if the op is always left to uop::execute
  u8 checked = 0;    // the Watch bits that each access must look for
};

class Footprints {
 public:
  // Tells the machine of the stores that will go unchecked.
  Footprints(const Region& region, uop::Machine& machine, Assumptions assumptions);

  const Window& window(const uop::Op& op) const { return windows_.at(&op); }
  // Whether the op calls the Guest, which may read or write any cell.
  bool touches_everything(const uop::Op& op) const;
  // The bytes that an op may change other than as a cell that it names.
  uop::Range written_in_bulk(const uop::Op& op) const;

 private:
  Window choose_window(const uop::Op& op, uop::Range touched) const;

  uop::Machine& machine_;
  Assumptions assumptions_;
  std::unordered_map<const uop::Op*, Window> windows_;
};

}  // namespace quintet::jit
