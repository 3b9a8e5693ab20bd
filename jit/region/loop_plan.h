#pragma once

#include "jit/region/cells.h"
#include "jit/region/footprint.h"

namespace quintet::jit {

// Which cells stay in registers round a loop.
struct LoopPlan {
  RangeSet changed;
  RangeSet loaded;  // what it reads from the Machine, through a pointer or in a call
  // Without values. Dirty if the loop writes the cell by name; lazy if with float arithmetic.
  Vector<Cells::Slot> carried;
};

LoopPlan plan_loop(const Region& region, const Region::Loop& loop, const Footprints& footprints,
                   const Cells& cells, const uop::Machine& machine, const Target& target);

}  // namespace quintet::jit
