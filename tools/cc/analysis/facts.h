#pragma once

#include <array>
#include <deque>
#include <optional>

#include "tools/cc/analysis/value.h"

// What the analysis hands to the back end. *Decisions* say what code to emit, and only ever move
// one way, towards the general case. *Observations* hold for every moment of the final pass.
namespace quintet::cc {

// The decisions for one instruction that reads or writes memory.
struct Access {
  enum class Mode : u8 {
    Direct,    // the address is public
    Indexed,   // it is a public base plus secret `indices`
    Searched,  // it is compared with every place in `spans`
  };
  struct SecretIndex {
    ValueId step;  // an Index instruction on the way to the address
    u32 count;     // how many elements it may choose from
  };
  struct Span {
    u32 first;
    u32 stride;
    u32 count;
    friend bool operator==(const Span&, const Span&) = default;
  };

  Mode mode = Mode::Direct;
  std::vector<SecretIndex> indices;
  std::vector<Span> spans;
  Origin origin = 0;  // of the secret that chooses the place, or decides whether to write
  // A store under a secret condition must keep the old value if that turns out false, unless
  // nothing reads the result outside the condition.
  bool merges = false;
  // The read in the same block that always holds what the store replaces, or kNoValue. With it, the
  // two stores of a swap share their ANDs.
  std::optional<ValueId> old_value;
  // An arm that is not taken may go out of range. Such an access is skipped outside `window`.
  bool strays = false;
  Object window;
  // Index steps that have left their array but not its object. The store is skipped when they do.
  std::vector<ValueId> checked_steps;

  // The analysis's working state.
  u32 pass = 0;                    // the last in which it ran
  u64 least_room = ~u64{0};        // from the base of an Indexed access to the end of its object
  std::vector<Object> objects;     // that a secret address has pointed into
  std::optional<Value> addresses;  // all that it has had, widened into one
  std::vector<u32> overwritten;    // stores whose results show if this one comes to merge
};

struct ValueFacts {
  void observe(const Value& value) {
    always_ones &= value.bits;
    possible_ones |= value.possible_ones();
    origins |= value.origin;
  }
  bool is_public() const { return origins == 0; }
  u64 varying() const { return possible_ones & ~always_ones; }

  u64 always_ones = ~u64{0};
  u64 possible_ones = 0;
  Origin origins = 0;
};

struct EdgeFacts {
  static constexpr u64 kIrregular = ~u64{0};

  bool taken() const { return first || later; }
  void note_taken_at(u64 run) {
    period = period == 0 || period == run - last_run ? run - last_run : kIrregular;
    last_run = run;
  }

  u64 period = 0;  // a public branch has taken it on every nth run of its block, and no other
  u64 last_run = 0;
  bool first = false;         // it has been the first edge to reach its target
  bool later = false;         // it has found its target reached already
  std::vector<BlockId> next;  // the blocks that have run straight after it, in order
};

struct BlockFacts {
  u64 runs = 0;
  bool divergent = false;  // it has run while another block of the same call waited
  std::array<EdgeFacts, 2> edges;
};

// A copy of a function for one place of call, or, past a limit, for several that are alike.
struct Specialisation {
  const Function* function = nullptr;
  u32 number = 0;

  // Decisions. Those on branches and phis name the secret that forced them.
  std::vector<Origin> secret_branches;  // by block
  std::vector<Origin> merging_phis;     // by value
  std::vector<u32> links;               // by value: its Access, callee, Origin or MayCall result
  bool clears_frame = false;            // it reads locals that it has not set

  // Observations.
  std::vector<ValueFacts> values;
  std::vector<BlockFacts> blocks;
  bool called_under_secret = false;
};

struct Facts {
  std::deque<Specialisation> specialisations;  // the first is main
  std::deque<Access> accesses{1};
  u32 memory_bytes = 0;  // the globals and the deepest stack
};

}  // namespace quintet::cc
