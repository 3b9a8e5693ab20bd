#pragma once

#include <bit>

#include "support/memory.h"
#include "uop/opcodes.h"
#include "uop/type.h"

namespace quintet::uop {

// Names a place to run from. Only the frontend knows what the bits mean: an address, say, with a
// calling context or a version above it.
using Location = u64;

// A constant, or a cell: a typed place at a fixed byte offset in the Machine. Guest memory, the
// frontend's registers and temporaries are all cells. In a vector op a cell is the first of several
// packed elements, and a constant stands in every lane.
struct Operand {
  enum class Kind : u8 { None, Cell, Constant };

  Kind kind = Kind::None;
  Type type = Type::U64;
  u64 bits = 0;  // the cell's offset, or the constant widened to 64 bits

  bool present() const { return kind != Kind::None; }
  bool is_cell() const { return kind == Kind::Cell; }
  bool is_constant() const { return kind == Kind::Constant; }
  u32 offset() const { return static_cast<u32>(bits); }

  // The same bytes read as another type.
  Operand as(Type other) const { return {kind, other, is_cell() ? bits : wrap(other, bits)}; }
  Operand lane(unsigned index) const {
    return {kind, type, is_cell() ? bits + index * size_of(type) : bits};
  }
  friend bool operator==(const Operand&, const Operand&) = default;
};

constexpr Operand cell(Type type, u32 offset) { return {Operand::Kind::Cell, type, offset}; }
constexpr Operand constant(Type type, u64 bits) {
  return {Operand::Kind::Constant, type, wrap(type, bits)};
}
constexpr Operand constant(double value) { return constant(Type::F64, std::bit_cast<u64>(value)); }

// Bytes of the Machine, from `begin` up to but excluding `end`.
struct Range {
  u32 begin = 0;
  u32 end = 0;

  static Range of(Operand cell, unsigned lanes = 1) {
    return {cell.offset(), cell.offset() + lanes * size_of(cell.type)};
  }
  Range hull(Range other) const {
    if (empty() || other.empty()) return empty() ? other : *this;
    return {begin < other.begin ? begin : other.begin, end > other.end ? end : other.end};
  }
  u32 size() const { return end - begin; }
  bool empty() const { return begin >= end; }
  bool overlaps(Range other) const { return begin < other.end && other.begin < end; }
  bool contains(Range other) const { return begin <= other.begin && other.end <= end; }
  friend bool operator==(const Range&, const Range&) = default;
};

// The cells that a host function may look at and change, besides its operands. Compiled code keeps
// all others in registers across the call. One that can reach a user's callback must allow for all.
struct Effects {
  static constexpr Range kEverything{0, ~u32{0}};

  Range reads = kEverything;
  Range writes = kEverything;
};

// Two u64 registers that hold host addresses: the cursor at `offset`, and its limit right after.
// The frontend keeps cursor <= limit, with the bytes between them its own.
struct Buffer {
  u32 offset = 0;
  Operand cursor() const { return cell(Type::U64, offset); }
  Operand limit() const { return cell(Type::U64, offset + 8); }
};

// One micro-op. opcodes.h says which fields each of them uses.
struct Op {
  Opcode opcode = Opcode::Move;
  u8 lanes = 1;
  Condition condition = Condition::Eq;
  u8 scale = 1;  // 1, 2, 4 or 8
  u32 step = 0;  // in Block::steps
  Operand d, a, b, c;
  u32 code = 0;
  u32 displacement = 0;
  u32 count = 0;
  u32 element_size = 0;
  u32 source_stride = 0;  // in bytes
  u32 destination_stride = 0;
  Buffer buffer;
  Effects effects;
  const void* data = nullptr;  // the frontend's, and alive as long as the block

  // The cells that a LoadCell or StoreCell chooses among.
  Range cell_array() const {
    const Range first = Range::of(opcode == Opcode::LoadCell ? a : d);
    return {first.begin, first.end + (count - 1) * source_stride};
  }
  // The bytes that a Load or Store moves.
  u32 access_size() const { return lanes * size_of(opcode == Opcode::Store ? b.type : d.type); }
};

// One guest instruction, or a run of them that was lowered as a whole.
struct Step {
  Location location;
  u32 first_op;
  u32 instructions_before;  // in this block
};

// Straight-line micro-ops, of which the last and only the last ends the block.
struct Block {
  Location location = 0;
  u32 instructions = 0;  // the fuel it costs
  Vector<Op> ops;
  Vector<Step> steps;
  Location taken = 0;
  Location next = 0;

  const Op& terminator() const { return ops.back(); }
  u32 instructions_before(const Op& op) const { return steps[op.step].instructions_before; }
  u32 instructions_through(const Op& op) const {
    return op.step + 1 < steps.size() ? steps[op.step + 1].instructions_before : instructions;
  }
};

}  // namespace quintet::uop
