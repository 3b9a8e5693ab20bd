#pragma once

#include <exception>

#include "jit/backend/target.h"
#include "uop/evaluate.h"
#include "uop/node.h"

// Compiles the hot part of a graph of blocks.
namespace quintet::jit {

// Where compiled code hands back to the interpreter. Every cell is in the Machine by then.
struct Exit {
  enum class Kind : u8 {
    Arrived,  // at `node`, not yet paid for; in the other kinds it is
    Before,   // `op` has not run
    After,    // `op` has, and its outcome is in the Host
    Taken,    // the block is over, and went this way
    Next,
  };
  // What to do if the exit proves common.
  enum class Action : u8 { None, Recompile, StopHoisting };

  uop::Node* node;
  u32 op;
  Kind kind;
  Action action;
  i64 fuel_owed = 0;  // to take from the count that the code left
  u64 times = 0;
};

// What compiled code needs for the ops that it hands to uop::execute.
struct Host {
  uop::Guest* guest = nullptr;
  uop::Outcome outcome = uop::Outcome::Next;
  uop::Trap trap;
  std::exception_ptr thrown;  // it cannot pass through compiled frames
};

// What a compilation may bet on. A lost bet costs time, never correctness.
struct Assumptions {
  bool constants = true;        // memory that nothing has written stays as it is
  bool plain_stores = true;     // no code will be found where stores have gone so far
  bool early_checks = true;     // a check that a loop cannot change will pass, and no NaN is odd
  bool steady_pointers = true;  // a 24-bit pointer that a loop steps does not wrap
};

struct CompiledRegion {
  Code code;
  Vector<Exit> exits;
  u32 margin = 0;  // the fuel that must be left on entry
  u64 ops = 0;
  std::array<bool, uop::kOpcodeCount> opcodes{};

  Exit& run(uop::Machine& machine, i64& fuel);
};

// Throws Declined. Unless `even_if_short`, it declines code that would not repay entering it.
CompiledRegion compile(uop::Node& root, Host& host, Assumptions assumptions, bool even_if_short,
                       const Target& target, CodeCache& cache);

}  // namespace quintet::jit
