#pragma once

#include "uop/netlist.h"

namespace quintet::jit::netlist {

// A netlist as tables that drive a kernel. The kernel copies the loads into a small scratch area,
// alternates between a run of XORs and a run of mutually independent ANDs, and copies the stores
// out. Cells of the scratch area are reused as soon as they die, and are named by byte offset.
struct Schedule {
  static constexpr u32 kZeroCell = 0;
  static constexpr u32 kOneCell = 1;
  static constexpr u32 kFirstLoadedCell = 2;

  // Neighbouring slots. Wires mostly move a word at a time, so these are few.
  struct SlotRange {
    uop::Place first;
    u32 count;
  };

  struct Xor {
    u32 out, a, b, c;
  };

  // As large as a label, so that a vector load puts each one in the lane that computes it.
  struct And {
    static constexpr u32 kInvertA = 1, kInvertB = 2, kTableShift = 5;
    u32 tag;  // its number in the netlist << kTableShift, and the two flags
    u32 a, b, out;
  };

  struct Step {
    u32 xors;
    u32 groups;  // of Shape::lanes ANDs; the last is filled up by repeating an AND
    u32 early;   // how many of the next step's XORs may run before these ANDs, or among them
  };

  Vector<SlotRange> loads;  // they fill the cells from kFirstLoadedCell up
  Vector<SlotRange> stores;
  Vector<u32> stored_cells;  // one for each slot of the stores
  Vector<Step> steps;
  Vector<Xor> xors;
  Vector<And> ands;
  u32 cells = 0;
  u32 tables = 0;

  size_t footprint() const;
};

// What a kernel would like to be given.
struct Shape {
  u32 cell_bytes;
  u32 lanes;        // ANDs that cost no more than one
  u32 most_groups;  // worth having in a step
  u32 hidden_xors;  // that cost nothing among the rounds of a group
  bool inverts;     // false if a literal and its inverse are the same bits, as for the evaluator

  u32 groups_for(u32 ands) const { return (ands + lanes - 1) / lanes; }
};

// Byte offsets and tags must fit 32 bits.
constexpr size_t kMostNodes = size_t{1} << 24;

Schedule make_schedule(const uop::Netlist& netlist, Shape shape);

// One line for each range of slots and each gate, in the order that they run.
std::string to_string(const Schedule& schedule, Shape shape);

}  // namespace quintet::jit::netlist
