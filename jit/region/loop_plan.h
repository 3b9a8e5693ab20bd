#pragma once

#include "jit/region/cells.h"
#include "jit/region/footprint.h"

namespace quintet::jit {

// Byte ranges, merged.
class RangeSet {
 public:
  void add(uop::Range range);
  void seal();  // between the last add() and the first overlaps()
  bool overlaps(uop::Range range) const;

 private:
  Vector<uop::Range> ranges_;
};

// Which cells stay in registers round a loop.
struct LoopPlan {
  RangeSet changed;
  // Without values. Dirty if the loop writes the cell by name; lazy if with float arithmetic.
  Vector<Cells::Slot> carried;
};

LoopPlan plan_loop(const Region& region, const Region::Loop& loop, const Footprints& footprints,
                   const Cells& cells, const uop::Machine& machine, const Target& target);

}  // namespace quintet::jit
