#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "uop/type.h"

namespace quintet::ksasm {

constexpr u32 kMemoryBytes = u32{1} << 24;
constexpr u32 kAddressMask = kMemoryBytes - 1;
constexpr u32 kInstructionBytes = 8;
constexpr unsigned kMaxWidth = 8;

// The opcodes that count up from 0: name, mnemonic and alias.
// clang-format off
#define QUINTET_KSASM_OPCODES(X)                                                                   \
  X(Copy, "copy", "")              X(Reorder, "reorder", "swz")      X(BitNot, "bitnot", "not")    \
  X(Negate, "negate", "neg")       X(Conjugate, "conjugate", "conj") X(Sign, "sign", "")           \
  X(Abs, "abs", "")                X(BitAnd, "bitand", "and")        X(BitOr, "bitor", "or")       \
  X(BitXor, "bitxor", "xor")       X(ShiftLeft, "shiftleft", "shl")                                \
  X(ShiftRight, "shiftright", "shr")                                 X(Add, "add", "")             \
  X(Subtract, "subtract", "sub")   X(Multiply, "multiply", "mul")    X(Divide, "divide", "div")    \
  X(Remainder, "remainder", "rem") X(Modulus, "modulus", "mod")      X(Power, "power", "pow")      \
  X(Max, "max", "")                X(Min, "min", "")                 X(Floor, "floor", "")         \
  X(Ceil, "ceil", "")              X(Round, "round", "")             X(Trunc, "trunc", "")         \
  X(Sqrt, "sqrt", "")              X(Exp, "exp", "")                 X(Pow2, "pow2", "")           \
  X(Pow10, "pow10", "")            X(Log, "log", "")                 X(Log2, "log2", "")           \
  X(Log10, "log10", "")            X(Sin, "sin", "")                 X(Cos, "cos", "")             \
  X(Tan, "tan", "")                X(Sinh, "sinh", "")               X(Cosh, "cosh", "")           \
  X(Tanh, "tanh", "")              X(Asin, "asin", "")               X(Acos, "acos", "")           \
  X(Atan, "atan", "")              X(Asinh, "asinh", "")             X(Acosh, "acosh", "")         \
  X(Atanh, "atanh", "")            X(Rand, "rand", "")               X(All, "all", "andr")         \
  X(Any, "any", "orr")             X(Parity, "parity", "xorr")       X(Sum, "sum", "addr")         \
  X(Product, "product", "mulr")    X(MinAll, "minall", "minr")       X(MaxAll, "maxall", "maxr")   \
  X(Jump, "jump", "")              X(Call, "call", "")                                             \
  X(BranchIfZero, "branchifzero", "bzero")       X(BranchIfPos, "branchifpos", "bpos")             \
  X(BranchIfNeg, "branchifneg", "bneg")                              X(Switch, "switch", "")       \
  X(Sleep, "sleep", "")            X(DevMap, "devmap", "")

enum class Operation : u8 {
#define QUINTET_ROW(name, mnemonic, alias) name,
  QUINTET_KSASM_OPCODES(QUINTET_ROW)
#undef QUINTET_ROW
  Debug = 0x7E,
  DebugStr = 0x7F,
};
// clang-format on

constexpr bool is_assigned(Operation operation) {
  return operation <= Operation::DevMap || operation >= Operation::Debug;
}
// These go to B's address and do not read B.
constexpr bool goes_to_b(Operation operation) {
  return operation >= Operation::Jump && operation <= Operation::BranchIfNeg;
}

// The alias where there is one. The operation must be assigned.
std::string_view mnemonic(Operation operation);
std::optional<Operation> find_operation(std::string_view word);  // in any case
std::vector<std::string_view> all_mnemonics();

enum class DataType : u8 { U8, I16, I32, I64, U64, F64, P24, C128 };

inline constexpr std::string_view kTypeNames[] = {"u8",  "i16", "i32", "i64",
                                                  "u64", "f64", "p24", "c128"};

constexpr std::string_view name_of(DataType type) { return kTypeNames[static_cast<u8>(type)]; }
std::optional<DataType> find_type(std::string_view word);  // in any case

// A c128 is two parts, real then imaginary. Every other type is one.
constexpr unsigned parts_of(DataType type) { return type == DataType::C128 ? 2 : 1; }
constexpr uop::Type part_type(DataType type) {
  using uop::Type;
  constexpr Type kTypes[] = {Type::U8,  Type::I16, Type::I32, Type::I64,
                             Type::U64, Type::F64, Type::U24, Type::F64};
  return kTypes[static_cast<u8>(type)];
}
constexpr unsigned size_of(DataType type) { return parts_of(type) * size_of(part_type(type)); }

// The 64-bit type that values of `type` are computed in: Unsigned, Signed or Float.
constexpr uop::Type mode_of(uop::Type type) {
  if (is_float(type)) return type;
  return is_signed(type) ? uop::Type::I64 : uop::Type::U64;
}

// A signed offset in the instruction word.
struct OffsetField {
  unsigned shift;
  unsigned bits;

  constexpr i32 read(u64 word) const {
    return static_cast<i32>(static_cast<i64>(word << (64 - shift - bits)) >> (64 - bits));
  }
  constexpr u64 placed(i32 offset) const {
    return (static_cast<u64>(offset) & low_bits(bits)) << shift;
  }
  constexpr bool holds(i32 offset) const { return read(placed(offset)) == offset; }
};

constexpr OffsetField kWideOffsetB{24, 21};
constexpr OffsetField kNarrowOffsetA{24, 10};
constexpr OffsetField kNarrowOffsetB{34, 10};

// The bits from here up say what an instruction does; those below, only where.
constexpr unsigned kShapeShift = 44;

// Every 64-bit word decodes, and encodes back to itself.
struct Instruction {
  Operation operation = Operation::Copy;
  unsigned width = 1;
  DataType type_a = DataType::U8;
  DataType type_b = DataType::U8;
  bool base_form = false;  // otherwise the wide form, where offset_a is 0
  bool indirect_base = false;
  bool indirect_a = false;
  bool indirect_b = false;
  u32 base = 0;
  i32 offset_a = 0;
  i32 offset_b = 0;

  static Instruction decode(u64 word);
  u64 encode() const;

  OffsetField field_b() const { return base_form ? kNarrowOffsetB : kWideOffsetB; }
  // Before any indirection. They mean nothing with an indirect base.
  u32 address_a() const { return (base + offset_a) & kAddressMask; }
  u32 address_b() const { return (base + offset_b) & kAddressMask; }
};

}  // namespace quintet::ksasm
