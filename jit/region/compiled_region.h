#pragma once

#include <deque>
#include <exception>
#include <forward_list>

#include "jit/backend/code_cache.h"
#include "jit/region/range_set.h"
#include "uop/evaluate.h"
#include "uop/kernels.h"
#include "uop/node_table.h"

// What the region compiler makes, and what its code needs as it runs.
namespace quintet::jit {

// Where compiled code hands back to the engine. Every cell is in the Machine by then.
struct Exit {
  enum class Kind : u8 {
    Arrived,  // at `node`, which is not yet paid for
    Before,   // `op` of `node` has not run
    After,    // `op` has, and its outcome is in the Host
    Taken,    // `node` is over, and went this way
    Next,
    Computed,  // or to `jump_base` plus Machine::jump_cell; `node` is null if that is not known
  };
  // From NewPath on it is a deoptimisation: an assumption has failed, and if it keeps failing the
  // region is compiled again.
  enum class Reason : u8 {
    Fuel,
    OutsideRegion,
    End,    // the block traps or halts
    Check,  // an op is about to trap
    Host,   // a call has trapped or halted, has made code stale, or was followed by a poll
    NewPath,
    Size,
    OddFloat,
    Address,
    HoistedCheck,
  };

  bool is_mid_block() const { return kind == Kind::Before || kind == Kind::After; }

  uop::Node* node;
  u32 op;
  Kind kind;
  Reason reason;
  uop::Location location = 0;  // for a person to read
  uop::Location jump_base = 0;
  i64 fuel_owed = 0;  // to take from the count that the code left
  u64 times = 0;
  const void* link = nullptr;  // where the code jumps in place of returning, once that is compiled
};

std::string_view name_of(Exit::Reason reason);

// What all the compiled code of one guest shares.
struct Host {
  uop::Guest* guest = nullptr;
  const uop::NodeTable* nodes = nullptr;
  u64* calls = nullptr;  // counts those of every CallSite
  // Of the latest call that made the code leave.
  uop::Outcome outcome = uop::Outcome::Next;
  uop::Trap trap;
  std::exception_ptr thrown;  // it cannot pass through compiled frames
};

// One call from compiled code to a function.
struct CallSite {
  Host* host;
  const uop::Op* op;
  uop::Location location;
  std::string_view reason;
  u64 times = 0;
};

// What a compilation may speculate on, beyond the profile. A wrong guess costs time, never
// correctness.
struct Assumptions {
  bool wide_windows = true;  // no code or constant will be found beside an array
  bool early_checks = true;  // a check that a loop cannot change will pass
  bool steady_pointers =
      true;  // a stepped u24 does not wrap, and one check can serve its neighbours
  bool ordinary_floats = true;  // NaNs are canonical, and what becomes an integer is in range
  friend bool operator==(const Assumptions&, const Assumptions&) = default;
};

// A result is a region's tag, which is a multiple of this, plus the index of its exit.
constexpr u32 kMostExits = u32{1} << 16;

struct CompiledRegion {
  // Gives the result, and the fuel before the exit's debt is taken from it.
  u32 run(uop::Machine& machine, i64& fuel) const {
    u8* const count = machine.bytes() + machine.fuel_cell().offset();
    store_unaligned(count, fuel);
    const auto result = static_cast<u32>(code.entry<u64(u8*)>()(machine.bytes()));
    fuel = load_unaligned<i64>(count);
    return result;
  }

  Code code;
  u32 tag = 0;
  u32 margin = 0;  // the fuel that must be left on entry

  // The code points into these.
  std::deque<Exit, Allocator<Exit>> exits;
  std::deque<CallSite, Allocator<CallSite>> calls;
  std::forward_list<uop::KernelPlan, Allocator<uop::KernelPlan>> kernels;

  Assumptions assumptions;
  RangeSet folded;  // guest memory whose values are built in
  RangeSet stored;  // and where stores go with no look at the shadow
  Vector<uop::Node*> nodes;
  u64 ops = 0;
  std::array<bool, uop::kOpcodeCount> opcodes{};
};

}  // namespace quintet::jit
