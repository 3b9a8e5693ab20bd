#pragma once

#include "garble/block.h"
#include "jit/netlist/schedule.h"
#include "support/cpu.h"

namespace quintet::jit::netlist {

// What one run of a schedule acts on.
struct Frame {
  const u32* anchors;
  u8* slots;
  u8* scratch;  // Schedule::cells cells, the two constants set

  // For labels only.
  u8* tables = nullptr;  // written by the garbler, read by the evaluator
  u64 first_and = 0;     // the number, in the whole connection, of the netlist's first AND
  garble::Block hash_key;
  const garble::Block* delta = nullptr;
  u32 stride = 1;  // labels in a slot or a cell
  u32 runs = 1;    // how many of those are in use: one for each run
};

struct Kernel {
  Shape shape;
  void (*run)(const Schedule& schedule, const Frame& frame);
};

// The widest that the CPU allows. All give the same bytes. `stride` is the labels in a slot.
Kernel garbling_kernel(Cpu cpu, u32 stride);
Kernel evaluating_kernel(Cpu cpu, u32 stride);
Kernel bit_slice_kernel(Cpu cpu);

}  // namespace quintet::jit::netlist
