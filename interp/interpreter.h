#pragma once

#include <forward_list>

#include "uop/evaluate.h"
#include "uop/kernels.h"
#include "uop/node_table.h"

namespace quintet::interp {

// A micro-op ready to run: its handler, and the host addresses of its operands.
struct Instruction {
  const void* handler = nullptr;
  u8* d = nullptr;
  const u8* a = nullptr;
  const u8* b = nullptr;
  u64 extra = 0;
};

// A node with one Instruction for each op. It points into itself, so it stays where it is.
struct ThreadedNode : uop::Node {
  // Records a new target of its computed jump, if there is room.
  void add_target(u64 offset, uop::Node& target);

  u64 tier_up_at = ~u64{0};  // from this many runs on, arriving here pauses
  Vector<Instruction> code;
  Vector<u8> target_index;  // a hash table of places in `targets`
  std::forward_list<uop::KernelPlan, Allocator<uop::KernelPlan>> plans;
};

// Makes `code` from the node's block. Profiles of addresses are only for the compiler, and cost
// time.
void thread(ThreadedNode& node, const uop::Machine& machine, bool profiles_addresses);

// Profiles the op, which is about to run without its handler.
void observe(ThreadedNode& node, u32 op, const uop::Machine& machine);

// Where a run is. It is up to date whenever resume() returns or throws.
struct Frame {
  ThreadedNode* node = nullptr;
  u32 op = 0;
  i64 fuel = 0;  // a block is paid for in full on entry
  uop::Outcome outcome = uop::Outcome::Next;
  uop::Trap trap;
};

enum class Pause : u8 {
  Arrived,  // at `node`, not yet paid for: fuel is short, or it is hot
  Leaving,  // before the last op of `node`, which goes somewhere new, traps or halts
  Outcome,  // `op` had an `outcome` other than Next
};

// Runs from frame.op of frame.node, which is paid for, and on through the nodes linked to it.
Pause resume(Frame& frame, uop::Guest& guest, const uop::NodeTable& nodes, uop::WireRunner* wires);

}  // namespace quintet::interp
