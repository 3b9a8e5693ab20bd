#pragma once

#include <memory>

#include "jit/ir/optimisations.h"
#include "uop/node_table.h"

namespace quintet::jit {

// The part of the graph of blocks that is compiled as one function. A callee appears once for each
// call, so that its return is a plain edge.
struct Region {
  static constexpr u32 kNone = ~u32{0};

  struct Edge {
    enum class Way : u8 {
      Taken,
      Next,
      Computed,
      Onward,    // from a piece that was cut
      Dispatch,  // a computed jump, by way of the dispatcher
    };
    Way way;
    uop::Node* node;  // null if control has never gone this way
    float probability;
    u64 offset = 0;        // Computed
    u32 piece = kNone;     // kNone leaves the region
    bool is_cold = false;  // and is why it leaves
  };

  // A block, or the start of one up to where another block begins.
  struct Piece {
    uop::Node* node;
    u32 op_count;
    u32 cost;
    Vector<Edge> edges;
    bool is_called = false;  // it belongs to a copy of a callee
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
  // Handlers that each end in a computed jump form a cycle with no one entry. They are made to
  // share one jump, that of this node, and so become an ordinary loop. It reads Machine::jump_cell.
  std::unique_ptr<uop::Node> dispatcher;

  float ops_per_entry() const;

  bool heads_loop(u32 piece) const {
    return pieces[piece].loop != kNone && loops[pieces[piece].loop].head == piece;
  }
  // What `owed` must be on an edge into the piece.
  i64 owed_on_entry(u32 piece) const {
    return pieces[piece].owed + (heads_loop(piece) ? loops[pieces[piece].loop].lap : 0);
  }
};

// Chooses what to compile from `root` on. Blocks with fewer than `warm_runs` runs are taken in only
// if they are few. Throws Declined.
Region plan_region(uop::Node& root, const uop::NodeTable& nodes, const uop::Machine& machine,
                   u64 warm_runs, Optimisations optimisations);

// The steps of that.

// Into reverse postorder, with predecessors and dominators, and without what cannot be reached.
void order_pieces(Region& region);
// Whether the edge of an ordered piece goes back into a cycle that has another entry.
bool is_second_entry(const Vector<Region::Piece>& pieces, u32 from, const Region::Edge& edge);
// Gives each cycle one entry, and finds the loops.
void find_loops(Region& region);
// Fills in frequencies and the plan for fuel.
void weigh(Region& region);

}  // namespace quintet::jit
