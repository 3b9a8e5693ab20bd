#pragma once

#include "jit/region/compiler.h"

namespace quintet::jit {

// The part of the graph of blocks that is compiled as one function. A callee appears once for each
// call, so that its return is a plain edge.
struct Region {
  static constexpr u32 kNone = ~u32{0};

  struct Edge {
    enum class Way : u8 { Taken, Next, Computed, Onward };  // Onward: from a piece that was cut
    Way way;
    uop::Node* node;  // null if control has never gone this way
    float probability;
    u64 offset = 0;     // Computed
    u32 piece = kNone;  // kNone leaves the region
  };

  // A block, or the start of one up to where another block begins.
  struct Piece {
    uop::Node* node;
    u32 op_count;
    u32 cost;
    Vector<Edge> edges;
    Vector<u32> predecessors;
    u32 dominator = 0;
    u32 loop = kNone;  // the innermost that holds it
    float frequency = 0;
    // Fuel is checked at loop heads alone. `margin` is enough to get from here to the next check,
    // and the true count here is the count in a register less `owed`.
    u32 margin = 0;
    i64 owed = 0;
  };

  struct Loop {
    u32 head;
    u32 parent = kNone;
    Vector<u32> pieces;  // in order, those of inner loops too
    float trips = 1;
    i64 lap = 0;  // the fuel that its head takes from the register: the cost of its likeliest path
  };

  // Each piece follows all its predecessors but those of back edges, and every loop has one entry.
  Vector<Piece> pieces;
  Vector<Loop> loops;  // inner ones first

  bool heads_loop(u32 piece) const {
    return pieces[piece].loop != kNone && loops[pieces[piece].loop].head == piece;
  }
  // What `owed` must be on an edge into the piece.
  i64 owed_on_entry(u32 piece) const {
    return pieces[piece].owed + (heads_loop(piece) ? loops[pieces[piece].loop].lap : 0);
  }
};

// Takes in what has run from `root` on, within a budget. Throws Declined.
Region select_region(uop::Node& root);
// Orders the pieces and finds their loops.
void find_loops(Region& region);
// Fills in frequencies and the plan for fuel.
void weigh(Region& region);

}  // namespace quintet::jit
