#pragma once

#include <initializer_list>
#include <optional>

#include "jit/ir/declined.h"
#include "jit/ir/ir.h"
#include "jit/ir/optimisations.h"

namespace quintet::jit {

struct Address {
  Value base;
  i32 displacement = 0;
  Value index = kNoValue;
  u8 scale = 1;
  friend bool operator==(const Address&, const Address&) = default;
};

// Builds a Function, and optimises as it goes: a pure op is folded if it can be, reused if it has
// been computed already, and otherwise placed outside every loop that it does not depend on.
class Builder {
 public:
  explicit Builder(Optimisations optimisations = {}, const Checkpoint* checkpoint = nullptr);
  // Adds to a function that passes have changed. Of its values, only constants are reused.
  Builder(Function function, Optimisations optimisations, const Checkpoint* checkpoint);

  bool may(Optimisation one) const { return optimisations_.has(one); }

  Function& function() { return function_; }
  const Inst& operator[](Value value) const { return function_[value]; }

  Value base() const { return base_; }
  Value integer(u64 number);
  Value real(u64 bits);
  Value vector(Bytes bytes);
  // A constant Int or Real.
  std::optional<u64> known(Value value) const {
    const Inst& inst = function_[value];
    if (inst.opcode != Opcode::Const || is_vector(inst.kind)) return std::nullopt;
    return inst.number;
  }

  Value unary(Opcode opcode, Type type, Value a);
  Value binary(Opcode opcode, Type type, Value a, Value b);
  Value binary_with(Opcode opcode, Type type, Value a, u64 b) {
    return binary(opcode, type, a, integer(b));
  }
  Value extend(Type type, Value a) { return unary(Opcode::Extend, type, a); }
  // a + b as a U32 of its own, so that b may be changed later.
  Value unshared_sum(Value a, u64 b);
  // The op of `model`, which is Pure, a Load, a Store or a Call, on other operands.
  Value repeat(Inst model, const std::array<Value, 4>& args);

  Value ternary(u8 table, Value a, Value b, Value c);
  Value compare(Test test);
  Value select(Test test, Value if_holds, Value otherwise);
  // Simplifies a test, and gives its outcome if that is certain.
  std::optional<bool> decide(Test& test);

  // In shapes.cpp.
  Value splat(Kind kind, Value real);
  Value half(Value whole, bool upper);
  Value concat(Value low, Value high);
  // Widen, Narrow, ToReals or ToInts.
  Value convert_lanes(Opcode opcode, Type type, Value a);

  // These take U24 too.
  Value load(Kind kind, Type type, Address from, bool speculable = false);
  void store(Type type, Address to, Value value);
  Value call(const void* host_function, std::initializer_list<Value> args);

  u32 add_exit(SideExit exit);
  Value guard(Test leave_if, u32 exit);  // kNoValue if none is needed
  void leave(u32 exit);

  // Blocks are filled in an order in which each follows its dominator.
  BlockId current() const { return current_; }
  BlockId add_block(float frequency);
  // Moves to a block all of whose predecessors, but for the back edges of its loop, have ended.
  void enter(BlockId block);
  void jump(BlockId target);
  void branch(Test test, BlockId if_holds, BlockId otherwise);
  // A phi of `block`. Give it an input for each predecessor, in the order in which they jump there.
  Value phi(BlockId block, Kind kind, u64 ones = ~u64{0});
  void add_input(Value phi, Value input);
  bool dominates(BlockId first, BlockId second) const;

  // The only ways into the loops around the current block, outermost first.
  void set_preheaders(std::span<const BlockId> preheaders);
  // The first of those that all these values are ready at; their count if there is none.
  size_t outermost_with(std::initializer_list<Value> values) const;
  Value guard_in(BlockId block, Test leave_if, u32 exit);

 private:
  Value append(const Inst& inst, BlockId block);
  Value intern(const Inst& inst);
  Value& slot_for(const Inst& inst);
  void end(const Inst& inst, BlockId first, BlockId second);
  Address simplified(Address address);
  void read_constant(Value constant, u8* to) const;
  Value as_unsigned_shift(Value shifted, Value mask);

  // In folding.cpp and division.cpp. A fold gives kNoValue if it has nothing better.
  Value fold_unary(Opcode opcode, Type& type, Value& a);  // may simplify its arguments instead
  Value integer_op(Opcode opcode, Type type, Value a, Value b);
  Value cancel(Type type, Value a, Value b);
  Value as_rotation(Type type, Value a, Value b);
  Value fold_with_constant(Opcode opcode, Type type, Value a, u64 b);
  Value divide_by_constant(Type type, Value a, u64 b);
  Value divide_unsigned(Value a, u64 b);
  Value low_part(Value value, unsigned bytes) const;
  Value without_canon(Value value) const;
  u64 possible_ones(const Inst& inst) const;

  Function function_;
  Optimisations optimisations_;
  const Checkpoint* checkpoint_;
  BlockId current_ = 0;
  Value base_ = 1;
  Vector<BlockId> preheaders_;
  Vector<Value> table_;  // open addressing, over what may be reused
  size_t table_used_ = 0;
};

}  // namespace quintet::jit
