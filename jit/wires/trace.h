#pragma once

#include "uop/wire_folding.h"
#include "uop/wire_state.h"

// What a run of wire ops does, given the tags that it meets. Copies have become renaming, and the
// gates are sorted into those that the host can compute, and a netlist of secret ones.
namespace quintet::jit::wires {

// A bit whose value the host has: a known wire, or an unknown one that is not secret.
class Bit {
 public:
  enum class Source : u8 { Constant, Cell, Gate, Digit };

  Bit() = default;
  static Bit constant(bool value) { return {Source::Constant, value ? 1U : 0U}; }
  static Bit of_cell(u32 cell) { return {Source::Cell, cell}; }  // as the run found it
  static Bit of_gate(u32 gate) { return {Source::Gate, gate}; }
  static Bit digit(u32 number, u32 place) { return {Source::Digit, number * 32 + place}; }
  static Bit from_code(u32 code) { return {Source::Constant, code}; }

  Source source() const { return static_cast<Source>(code_ >> kIndexBits); }
  u32 index() const { return code_ & low_bits(kIndexBits); }
  u32 code() const { return code_; }
  friend bool operator==(Bit, Bit) = default;

 private:
  static constexpr unsigned kIndexBits = 30;
  Bit(Source source, u32 index) : code_(static_cast<u32>(source) << kIndexBits | index) {}
  u32 code_ = 0;
};

struct Gate {
  Bit a, b;
  uop::TruthTable table;
};

// A known 32-bit value.
struct Number {
  enum class Kind : u8 {
    Constant,
    InFrame,  // the base plus a constant
    Cell,     // the number that cell `a` held when the run began
    Join,     // of `b` bits, from Trace::joined[a] on
    Add,      // of the numbers `a` and `b`
    Sub,
    Mul,
  };

  Kind kind = Kind::Constant;
  u32 seen = 0;  // its value in the traced run
  u32 a = 0, b = 0;
  u32 gates_before = 0;
};

// What a wire holds.
struct alignas(8) Symbol {
  u32 code = 0;        // by the tag: a Number's index, a netlist's Literal, or a Bit
  u8 tag = 0;          // with a bit's value in the traced run
  bool fixed = false;  // a bit that has that value in every run

  bool is_number() const { return tag == uop::kNumber; }
  bool is_secret() const { return tag == uop::kSecretTag; }
  bool is_bit() const { return (tag & (uop::kNumber | uop::kSecret)) == 0; }
  bool seen() const { return (tag & uop::kOne) != 0; }
  Bit bit() const { return Bit::from_code(code); }
};

// A wire that the run touches.
struct Cell {
  Symbol before, after;
  u32 wire = 0;       // in the traced run
  bool read = false;  // before any write, so that `before` matters
  bool written = false;
  bool in_frame = false;     // reached at a fixed distance from the base
  bool starts_word = false;  // a copy of several wires starts here, so a bundle should too
  u32 group = 0;

  bool changed() const {
    return written && !(read && before.code == after.code && before.tag == after.tag);
  }
};

// Wires that are reached through a pointer that is not InFrame.
struct Access {
  u32 pointer;  // a Number
  u32 count;
  bool writes;
  u32 op;  // the first that uses the pointer, counted from the start of the trace
};

struct Assumption {
  Bit bit;
  bool value;
};

struct Trace {
  // Accesses are checked against each other in pairs, so they must be few.
  static constexpr u32 kMostAccesses = 128;

  bool has_secret_part() const { return !netlist.stores.empty() || netlist.and_count != 0; }

  u32 length = 0;  // in wire ops
  u32 base = 0;    // in the traced run
  uop::GateCounts counts;

  Vector<Cell> cells;
  Vector<Access> accesses;
  Vector<Gate> gates;
  Vector<Number> numbers;
  Vector<Bit> joined;
  std::optional<Bit> condition;

  // Until groups are found, a load's offset is a cell's index, or with kScratchAnchor a slot.
  uop::Netlist netlist;
  Vector<Bit> scratch_bits;  // what must be in the scratch slots, from slot 1 up

  Vector<Assumption> assumptions;  // the values that decided how a secret gate folds
  Vector<u32> used_as_bits;        // Numbers, which must be 0 or 1
  // An op whose pointer varies, and yet must stay where it was because it points among the frame's
  // own wires. Each place that it takes costs a version.
  std::optional<u32> pinned_op;
};

// Anchor 0 is the number zero; group n has anchor n + 1.
constexpr u32 kScratchAnchor = 0;

}  // namespace quintet::jit::wires
