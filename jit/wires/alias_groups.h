#pragma once

#include "jit/wires/trace.h"

// A trace holds for any run in which its accesses overlap just as they did when it was made. Cells
// are therefore put in alias groups, each of which may move as a whole: the frame, and every
// cluster of accesses that overlapped each other but not the frame.
namespace quintet::jit::wires {

struct AliasGroup {
  u32 first = 0;  // its lowest wire in the traced run
  u32 size = 0;
  bool written = false;
  Vector<u32> cells;  // by ascending wire

  // The Numbers that point into it. The first is the earliest, and so depends on none of its cells.
  Vector<u32> pointers;
  // The nearest wires of the frame, on either side, that it must not come to overlap.
  std::optional<u32> frame_below, frame_above;
};

constexpr u32 kFrameGroup = 0;

// Also completes the trace: each cell's group, `pinned_op`, and the netlist's places and stores.
Vector<AliasGroup> find_alias_groups(Trace& trace);

}  // namespace quintet::jit::wires
