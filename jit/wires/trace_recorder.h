#pragma once

#include <unordered_map>

#include "jit/wires/trace.h"

namespace quintet::jit::wires {

// Inputs, outputs and very wide ops are left to the interpreter, where they cost little more.
inline bool is_traceable(const uop::WireOp& op) {
  constexpr u32 kWidest = 2048;
  return op.opcode < uop::WireOpcode::Input && op.width() <= kWidest;
}

// Follows wire ops on symbols, beside the values that they would have now, and changes no wire.
// Those values say where pointers lead, and so which wires are the same.
class TraceRecorder {
 public:
  explicit TraceRecorder(uop::WireState& state);

  // Stops early before an op that is not traceable or would trap, or when the trace is large. With
  // `assume_inversions`, a public bit that may invert a secret one is taken to stay as it is now.
  Trace trace(u32 first, u32 end, bool assume_inversions);

 private:
  // Each is false, and has written nothing, if the op cannot be traced.
  bool follow(const uop::WireOp& op);
  bool gate(const uop::WireOp& op);
  bool arithmetic(const uop::WireOp& op);
  bool split(const uop::WireOp& op);
  bool join(const uop::WireOp& op);
  bool indirect_copy(const uop::WireOp& op);
  void copy(u32 to, bool to_frame, u32 from, bool from_frame, u32 count);
  bool note_access(u32 pointer, u32 count, bool writes);
  bool is_large() const;
  void forget_cells();

  bool reachable(u32 first, u32 count = 1);
  Cell& touch(u32 wire, bool in_frame);
  u32 add_cell(u32 wire);
  Symbol read(u32 wire, bool in_frame = true);
  void discover(Cell& cell);
  void write(u32 wire, Symbol symbol, bool in_frame = true);
  std::optional<Symbol> read_known_bit(u32 wire);
  std::optional<u32> read_number(u32 wire);
  bool make_bit(Symbol& symbol);
  u32 add_number(Number number);

  Symbol public_gate(uop::TruthTable table, Symbol x, Symbol y);

  // secret_gates.cpp
  Symbol secret_gate(uop::TruthTable table, Symbol x, Symbol y, bool same_wire);
  std::optional<Symbol> invert_at_run_time(uop::TruthTable table, Symbol x, Symbol y);
  void assume(Symbol bit);
  uop::Literal exclusive_or(uop::Literal a, uop::Literal b);

  uop::WireState& state_;
  uop::WireArray<u32> cell_numbers_;  // for each wire, one more than the index of its cell
  Trace trace_;
  bool assume_inversions_ = false;
  u32 wires_moved_ = 0;
  u32 variable_pointers_ = 0;
  std::unordered_map<u32, uop::Literal> scratch_literals_;  // by Bit
};

}  // namespace quintet::jit::wires
