#pragma once

#include <unordered_map>

#include "jit/region/compiler.h"

// What each micro-op of a region touches, and in what pieces.
namespace quintet::jit {

// Some lanes of an op that are worked on together: one, or a host vector's worth.
struct Chunk {
  u8 first;
  u8 lanes;

  uop::Range range_in(uop::Operand cell) const { return uop::Range::of(cell.lane(first), lanes); }
  // What holds it between ops. Four bytes of lanes are packed in an Int.
  Kind kind_for(Type type) const {
    if (lanes * size_of(type) < size_of(Kind::Real)) return Kind::Int;
    return lanes > 1 || is_float(type) ? vector_for(type) : Kind::Int;
  }
  // What it is worked on in. Four bytes leave the upper lanes arbitrary.
  Kind vector_for(Type type) const { return vector_of(lanes * size_of(type)); }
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
  RangeSet ranges;  // none if the op is always left to uop::execute
  u8 checked = 0;   // the Watch bits that each access must look for
  // The share of accesses that go to the Guest, if they are too many to leave compiled code for.
  float guest_share = 0;
};

// Makes stale the code that has folded bytes which the region stores to, and keeps them from being
// folded again. Its stores then need not look at the shadow.
void unfold_stored_bytes(const Region& region, uop::Machine& machine);

class Footprints {
 public:
  // Tells the machine of the stores that will go unchecked.
  Footprints(const Region& region, uop::Machine& machine, Assumptions assumptions);

  const Window& window(const uop::Op& op) const { return windows_.at(&op); }
  const RangeSet& unchecked_stores() const { return unchecked_stores_; }
  // The share of the op's runs that call the Guest from compiled code. If it is 0, a run that needs
  // the Guest leaves compiled code.
  float guest_share(const uop::Node& node, const uop::Op& op) const;
  // The bytes that an op may change other than as a cell that it names, unless it is a Store.
  uop::Range written_in_bulk(const uop::Op& op) const;

 private:
  Window choose_window(const uop::Node& node, const uop::Op& op) const;

  uop::Machine& machine_;
  Assumptions assumptions_;
  std::unordered_map<const uop::Op*, Window> windows_;
  RangeSet unchecked_stores_;
};

}  // namespace quintet::jit
