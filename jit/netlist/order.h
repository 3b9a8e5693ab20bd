#pragma once

#include "jit/netlist/graph.h"
#include "jit/netlist/schedule.h"

namespace quintet::jit::netlist {

// The gates of a graph in the order that they will run: for each step, its XORs and then its ANDs.
struct Order {
  struct Step {
    u32 xors = 0, ands = 0;
    u32 early = 0;  // the next step's first XORs, which need none of these ANDs
  };
  Vector<Step> steps;
  Vector<u32> xors, ands;
};

Order choose_order(const Graph& graph, Shape shape);

}  // namespace quintet::jit::netlist
