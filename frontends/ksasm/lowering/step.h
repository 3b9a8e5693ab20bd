#pragma once

#include "frontends/ksasm/isa/layout.h"
#include "uop/builder.h"

namespace quintet::ksasm {

using uop::Condition;
using uop::constant;
using uop::Opcode;
using uop::Operand;
using uop::Type;

// Whether these bytes can be a cell: they neither wrap nor lie on a device.
bool is_plain_memory(const uop::Machine& machine, u32 address, u32 size);

// A guest operand, after all indirection.
struct Place {
  Operand address;  // a u24: a constant, or a cell that holds the pointer
  DataType type{};
  u32 displacement = 0;  // to add to that cell. The bus wraps the sum
};

// The lowering of one instruction: its operands, and arithmetic on vectors of its width.
//
// Reading a directly addressed operand emits nothing and gives the guest's own cell, so the usual
// instruction is one micro-op. It follows that nothing may be stored until all else is done.
class Step {
 public:
  Step(uop::Builder& builder, const uop::Machine& machine, const Instruction& instruction,
       uop::Location location, const Devices& attached);

  // Sets `a` and `b`.
  void resolve_operands();
  bool is_cell(const Place& place, unsigned elements) const;
  // Whether A can be written as a cell.
  bool is_writable_cell(unsigned elements) const;
  // The whole address, as a u24.
  Operand full_address(const Place& place);

  // Packed parts: a c128 gives two f64 for each element.
  Operand read(const Place& place, unsigned elements);
  Operand read(const Place& place) { return read(place, in.width); }
  // One value for each element: of a c128, the real part.
  Operand read_real(const Place& place, unsigned elements);
  Operand read_real(const Place& place) { return read_real(place, in.width); }

  // Where to compute A's new value: A itself if it is a cell. Then write() it.
  Operand destination();
  // Stores packed parts of A's type. More than eight must not be guest cells.
  void write(Operand parts, unsigned elements);
  void write(Operand parts) { write(parts, in.width); }
  // Converts `value` into A, which is of a real type.
  void assign(Operand value);

  // Each of these gives a new temporary, but for a conversion that is not needed.
  Operand vector(Type type) { return ir.temporary(type, in.width); }
  Operand compute(Opcode opcode, Operand x, Operand y = {});
  Operand math(uop::MathFunction function, Operand x, Operand y = {});
  Operand compare(Condition condition, Operand x, Operand y);
  Operand select(Operand choice, Operand if_set, Operand if_clear);
  Operand convert(Operand value, Type type, unsigned lanes);
  Operand convert(Operand value, Type type) { return convert(value, type, in.width); }
  // Part 0 or 1 of each c128.
  Operand extract_part(Operand packed, unsigned part, unsigned elements);

  // A move of any number of lanes, in ascending order.
  void move_parts(Operand to, Operand from, unsigned parts);

  uop::Builder& ir;
  const Instruction in;
  const u32 next;
  const Devices& devices;
  Place a;
  Place b;

 private:
  Operand fetched_offset(OffsetField field);
  Place offset_from(Operand base, i32 offset, OffsetField field);
  Place follow(Place place, bool indirect, DataType type);

  const uop::Machine& machine_;
  bool fetched_;
};

void lower_real(Step& step);     // A is of a real type
void lower_complex(Step& step);  // A is a c128
void lower_control(Step& step);  // jump to debugstr

// These give A's value mode the rules that the real and the complex operations share.
Operand as_index(Step& step, Operand value);
Operand as_negation_operand(Operand value);
void remainder(Step& step, Operand result, Operand x, Operand y);
void shift_real(Step& step, Operand result, Operand x, Operand count);
void float_function(Step& step, Operand result, Operand x);  // floor to atanh
Opcode opcode_for(Operation operation);

// A random value for each of `bound`'s lanes, in its type: U64, I64 or F64. Of the draws, lane i
// takes number i * stride + phase. advance_random() then uses up `draws` of them.
Operand random_below(Step& step, Operand bound, unsigned stride, unsigned phase);
void advance_random(Step& step, unsigned draws);

}  // namespace quintet::ksasm
