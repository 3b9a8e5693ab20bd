#pragma once

#include <deque>

#include "tools/cc/ir/ir.h"

// PCF2 before and after wires have their places in a frame.
namespace quintet::cc {

using Wire = u32;
using RoutineId = u32;
using LabelId = u32;

constexpr Wire kNoWire = ~Wire{0};

struct WireRange {
  Wire first = kNoWire;
  u32 count = 0;
};

struct Op {
  enum class Kind : u8 {
    Gate,      // result = bit (a + 2 * b) of `immediate`
    Const,     // result = immediate
    Add,       // result = a + b, on known words
    Multiply,  // likewise
    Split,     // result = the bits of the word a
    Join,      // result = the word that `source` spells
    Copy,      // result = source
    Address,   // result = a pointer to `source`
    Load,      // result = the wires at the pointer a, which may lead into `source`
    Store,     // the wires at the pointer a = source
    Label,     // `immediate`
    Branch,    // to the label `immediate`, if a
    Enter,     // result = the routine's arguments
    Return,    // with `source`
    Call,      // result = the routine `immediate`, on `source`
    Input,     // result = 32 bits of the party `immediate`, from the offset `source`
    Output,    // `source` to the party `immediate`
  };

  Kind kind;
  WireRange result;
  Wire a = kNoWire;
  Wire b = kNoWire;
  WireRange source;
  u32 immediate = 0;
  LocationId location = 0;
  u32 piece = 0;  // gates of one piece may become a subroutine together
};

// Wires that must be adjacent. Until allocation, only those of a variable are written twice.
struct Bundle {
  WireRange wires;
  bool is_variable = false;
};

struct Routine {
  WireRange add_bundle(u32 count, bool is_variable = false) {
    const WireRange wires{static_cast<Wire>(bundle_of.size()), count};
    bundle_of.resize(bundle_of.size() + count, bundles.size());
    bundles.push_back({wires, is_variable});
    return wires;
  }

  std::string name;
  std::vector<Op> ops;
  std::vector<Bundle> bundles;
  std::vector<u32> bundle_of;   // by wire
  std::vector<u64> piece_runs;  // by piece: how often it runs
  u32 label_count = 0;
  bool has_effects = true;  // otherwise a call is dead if its results are
  u32 frame_wires = 0;      // set by allocate_wires(); a callee's frame starts there
};

struct Code {
  std::deque<Routine> routines;  // the first is main
  u64 memory_wires = 0;          // below main's frame
};

constexpr u32 kWiresPerByte = 8;
constexpr u32 kWordBits = 32;

constexpr u32 kXorTable = 0b0110;
constexpr u32 kNotTable = 0b0101;

template <typename Visit>
void for_each_wire(WireRange range, const Visit& visit) {
  for (u32 i = 0; i < range.count; ++i) visit(range.first + i);
}

template <typename Visit>
void for_each_read(const Op& op, const Visit& visit) {
  if (op.a != kNoWire) visit(op.a);
  if (op.b != kNoWire) visit(op.b);
  for_each_wire(op.source, visit);
}

// Visits the first wire of each operand and of the result, and may change it.
template <typename Visit>
void for_each_field(Op& op, const Visit& visit) {
  for (Wire* wire : {&op.result.first, &op.a, &op.b, &op.source.first}) {
    if (*wire != kNoWire) visit(*wire);
  }
}

}  // namespace quintet::cc
