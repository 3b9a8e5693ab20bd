#pragma once

#include "tools/fuzz/generators/uop_operands.h"

namespace quintet::fuzz {

// Writes the instructions of a micro-op program that do not transfer control. As in a frontend's,
// only the last op of each changes anything but temporaries.
class UopInstructions : protected Writer {
 protected:
  using Shape = UopOperands::Shape;

  UopInstructions(Random& random, Size size);

  void instruction();
  // Adds an op to the instruction in hand, and gives the temporary that it writes.
  uop::Operand computed(uop::Opcode opcode, uop::Type type, uop::Operand a, uop::Operand b = {});
  void add(const ListedOp& op);
  void finish(const ListedOp& last);
  // Gives `op` a condition and two operands, such that it goes both ways.
  void choose_test(uop::Op& op);
  // The same, for one that holds seldom and late.
  void choose_rare_test(uop::Op& op);
  // An unsigned value that changes, from 0 to `mask`.
  uop::Operand masked(u32 mask);

  UopOperands operands_;

 private:
  using Kind = void (UopInstructions::*)();

  void arithmetic();
  void load();
  void store();
  void reload();
  void fill();
  void copy();
  void use_buffer();
  void trap_if();
  void host_call();
  void stir();
  void fetched();

  // With `d` left to the caller, who is told its shape.
  ListedOp pure_op(Shape& result);
  uop::Operand second_operand(uop::Opcode opcode, Shape shape);
  uop::Operand lane_numbers(Shape shape);
  uop::Operand changing_integer();
  uop::Operand stepped_pointer();
  void choose_address(uop::Op& op, u32 size);
  void observe(uop::Operand cell, Shape shape);

  Menu<Kind> kinds_;
  Menu<uop::Opcode> opcodes_;
  u32 percent_observed_;
  u32 percent_chained_;
  u32 percent_stray_;
  uop::Type pointer_type_;
  uop::Operand checksum_;
  std::string text_;
};

}  // namespace quintet::fuzz
