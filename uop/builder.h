#pragma once

#include "uop/machine.h"
#include "uop/op.h"

namespace quintet::uop {

struct WireCode;

// What a frontend lowers one block with:
//
//   while (!builder.finished()) {
//     if (builder.full()) return builder.jump(pc);
//     builder.begin(pc);
//     ...micro-ops, and a terminator if the instruction transfers control...
//   }
//
// An instruction must trap before it changes anything.
class Builder {
 public:
  Builder(Machine& machine, Location location, u32 most_instructions);

  // How many more guest instructions the block may take. It is small when fuel is about to run out
  // or the run is traced, and that is all a frontend does to make both exact.
  u32 room() const { return most_instructions_ - block_.instructions; }
  bool full() const {
    return room() == 0 || block_.ops.size() >= kMostOps || elements_marked_ >= kMostElementsMarked;
  }
  bool empty() const { return block_.steps.empty(); }
  bool finished() const { return !block_.ops.empty() && ends_block(block_.terminator().opcode); }

  // Starts a step of `instructions` guest instructions, at most room(); 0 is for glue that the
  // guest does not count. Running from `location` must mean running from this step.
  void begin(Location location, u32 instructions = 1);

  // A cell that lives until the next begin().
  Operand temporary(Type type, unsigned lanes = 1);

  // Any op of the forms Unary, Binary and Indexed.
  void compute(Opcode opcode, Operand d, Operand a, Operand b = {}, unsigned lanes = 1);
  // A Move, or a Convert if the types differ.
  void move(Operand d, Operand a, unsigned lanes = 1);
  void math(MathFunction function, Operand d, Operand a, Operand b = {}, unsigned lanes = 1);
  void compare(Condition condition, Operand d, Operand a, Operand b, unsigned lanes = 1);
  void select(Operand d, Operand choice, Operand if_set, Operand if_clear, unsigned lanes = 1);
  void reduce(Opcode fold, Operand d, Operand a, Operand groups, unsigned lanes);

  // `base` is an unsigned integer of at most 32 bits; the sum does not wrap.
  struct Address {
    Operand base;
    u8 scale = 1;
    u32 displacement = 0;
  };
  void load(Operand d, Address from, unsigned lanes = 1);
  void store(Address to, Operand value, unsigned lanes = 1);
  void fill(Operand first, Operand value, u32 count);
  // `to` and `from` are the first cells. Strides are in bytes and, like the addresses, taken modulo
  // the size of memory; all of these are multiples of the element's size.
  void copy(Operand to, u32 to_stride, Operand from, u32 from_stride, u32 count);

  // `index` is an unsigned integer. The cells are of one type, and `stride` bytes apart.
  struct CellArray {
    Operand first;
    u32 count;
    u32 stride;
  };
  void load_cell(Operand d, const CellArray& array, Operand index);
  void store_cell(const CellArray& array, Operand index, Operand value);

  // `repeats` is a u32.
  void put(Buffer buffer, Operand value, Operand repeats, u32 trap_code);
  void put_data(Buffer buffer, const void* data, u32 element_size, u32 stride, u32 count,
                u32 trap_code);
  void get(Buffer buffer, Operand d, u32 trap_code);
  // The addresses are u64, and the size is a u32.
  void copy_bytes(Operand to, Operand from, Operand size);
  void wires(const WireCode& code, u32 first, u32 count);

  void trap_if(Condition condition, Operand a, Operand b, u32 trap_code, unsigned lanes = 1);
  // The operands are optional scalars of any type.
  void host_call(u32 function, Operand d = {}, Operand a = {}, Operand b = {}, Operand c = {},
                 Effects effects = {});
  // For the rare part of an instruction whose usual part is in line.
  void host_call_if(Condition condition, Operand a, Operand b, u32 function, Operand c = {},
                    Effects effects = {});

  // The place `base` + `offset`, an unsigned integer. An offset above `highest` traps.
  struct Computed {
    Operand offset;
    Location base = 0;
    u32 highest = ~u32{0};
    u32 trap_code = 0;
  };
  void jump(Location target);
  void call(Location target, Location returns_to);
  void branch(Condition condition, Operand a, Operand b, Location taken, Location next);
  void jump_via(const Computed& target);
  void branch_via(Condition condition, Operand a, Operand b, const Computed& taken, Location next);
  void trap(u32 trap_code);
  void halt(Location next);

  Block finish() && { return std::move(block_); }

 private:
  static constexpr size_t kMostOps = 256;
  // Marking what a long Fill or Copy touches is slow, and no poll can come during a lowering.
  static constexpr u64 kMostElementsMarked = u64{1} << 20;

  Op& append(Opcode opcode, Operand d = {}, Operand a = {}, Operand b = {}, unsigned lanes = 1);
  void note_use(Operand operand, unsigned lanes, u8 watch);
  void aim(Op& op, const Computed& target);

  Machine& machine_;
  Block block_;
  u32 most_instructions_;
  u32 temporaries_used_ = 0;
  u64 elements_marked_ = 0;
};

}  // namespace quintet::uop
