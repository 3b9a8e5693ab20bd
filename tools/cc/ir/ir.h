#pragma once

#include <string>
#include <vector>

#include "support/types.h"

// A C program in SSA form, over integers of 1 to 64 bits and one flat memory of bytes.
namespace quintet::cc {

using ValueId = u32;
using BlockId = u32;
using FunctionId = u32;
using LocationId = u32;  // 0 is unknown, and stands for the place of the call
using ObjectId = u32;    // 0 is none

constexpr ValueId kNoValue = ~ValueId{0};

// Pointers take 8 bytes, as in a native build, but only this many of their bits are used.
constexpr unsigned kPointerWidth = 32;
constexpr u32 kMostMemoryBytes = u32{16} << 20;
constexpr u32 kLongestFetch = 64;

enum class Party : u8 { Alice, Bob };

enum class Opcode : u8 {
  // Arithmetic on a and b, which is defined for all operands.
  Add,
  Sub,
  Mul,
  UDiv,  // x / 0 is 0
  SDiv,
  URem,  // x % 0 is x
  SRem,
  And,
  Or,
  Xor,
  Shl,  // the count is taken modulo the width, rounded up to a power of two
  LShr,
  AShr,
  Equal,
  ULess,
  SLess,
  // Arithmetic on a alone.
  Resize,  // truncates, or extends with zeros
  SignExtend,
  PopCount,

  Select,     // c ? a : b
  MayCall,    // a constant: whether the pointer a can ever be the function b
  Const,      // immediate; points into the object numbered `size`, if that is not 0
  Parameter,  // set by the call
  Phi,        // set by the edges into its block
  Frame,      // the address of this call's locals
  Local,      // a + immediate, the address of a variable of `size` bytes
  Index,      // a + b * immediate, with b signed; `size` is the array's length, if it is known
  Load,       // from a; reads `size` bytes
  Store,      // b to a; writes `size` bytes
  Fetch,      // `size` bytes from a, which keep their own secrecy each, for the Put that follows
  Put,        // the Fetch b to a
  Call,       // of the function numbered `immediate`, with `arguments`
  Input,      // from the party `immediate`, at bit offset a
  Output,     // a to the party `immediate`
  Trap,       // must not be reached
};

constexpr bool is_arithmetic(Opcode opcode) { return opcode <= Opcode::PopCount; }

struct Instruction {
  Opcode opcode = Opcode::Const;
  u8 width = 0;  // of the result
  ValueId a = kNoValue;
  ValueId b = kNoValue;
  ValueId c = kNoValue;
  u64 immediate = 0;
  u32 size = 0;
  bool selects_member = false;  // an Index that stays inside the struct or array at a
  LocationId location = 0;
  std::vector<ValueId> arguments;
};

struct Edge {
  BlockId target = 0;
  std::vector<ValueId> arguments;  // one for each phi of the target
};

struct Block {
  std::vector<ValueId> phis;
  std::vector<ValueId> body;
  ValueId condition = kNoValue;  // with two edges: the first is taken on 1
  std::vector<Edge> edges;
  LocationId location = 0;  // of the branch, or of the loop if it is a backward one
};

// The blocks from `header` to `latch`, whose one edge leads back.
struct Loop {
  bool contains(BlockId block) const { return header <= block && block <= latch; }

  BlockId header = 0;
  BlockId latch = 0;
  std::vector<BlockId> exit_tests;  // blocks whose branch decides if there is another turn
};

// The first block is the entry. The last alone has no edges, and its phi, if any, is the result.
struct Function {
  ValueId add(Instruction instruction) {
    values.push_back(std::move(instruction));
    return static_cast<ValueId>(values.size() - 1);
  }
  ValueId result() const { return blocks.back().phis.empty() ? kNoValue : blocks.back().phis[0]; }
  LocationId location_of_test(BlockId block) const {
    const LocationId test = values[blocks[block].condition].location;
    return test != 0 ? test : blocks[block].location;
  }

  std::string name;
  std::vector<Instruction> values;  // value 0 is the Frame
  std::vector<ValueId> parameters;
  std::vector<Block> blocks;
  std::vector<Loop> loops;  // set by shape_control_flow()
  u32 frame_bytes = 0;
};

constexpr ValueId kFrameValue = 0;

struct Location {
  std::string file;
  std::string function;
  u32 line = 0;
  u32 column = 0;
  LocationId inlined_at = 0;
};

struct Object {
  u32 begin = 0;
  u32 end = 0;
  friend auto operator<=>(const Object&, const Object&) = default;
};

struct Program {
  struct StoredPointer {
    u32 address;
    ObjectId object;
  };

  std::vector<Function> functions;  // the first is main
  std::vector<Location> locations{1};
  std::vector<Object> globals{1};
  std::vector<u8> data;  // memory at the start; the stack follows it
  std::vector<StoredPointer> pointers_in_data;
};

template <typename SomeInstruction, typename Visit>
void for_each_operand(SomeInstruction& instruction, const Visit& visit) {
  for (auto* operand : {&instruction.a, &instruction.b, &instruction.c}) {
    if (*operand != kNoValue) visit(*operand);
  }
  for (auto& argument : instruction.arguments) visit(argument);
}

template <typename Visit>
void for_each_use(Function& function, Block& block, const Visit& visit) {
  for (const ValueId id : block.body) for_each_operand(function.values[id], visit);
  if (block.condition != kNoValue) visit(block.condition);
  for (Edge& edge : block.edges) {
    for (ValueId& argument : edge.arguments) visit(argument);
  }
}

constexpr i64 sign_extended(u64 bits, unsigned width) {
  return static_cast<i64>(bits << (64 - width)) >> (64 - width);
}

constexpr u64 round_up(u64 value, u64 step) { return (value + step - 1) / step * step; }

}  // namespace quintet::cc
