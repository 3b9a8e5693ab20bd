#pragma once

#include <array>
#include <string_view>

#include "support/memory.h"
#include "uop/type.h"

// The compiler's own form: static single assignment over host registers. A Function is called as
// `u64 function(u8* base)`.
namespace quintet::jit {

using uop::Type;
using Value = u32;  // an index in Function::insts
using BlockId = u32;
constexpr Value kNoValue = 0;
constexpr BlockId kNoBlock = ~u32{0};

// What holds a value. An Int is 64 bits; an op of a 32-bit type reads the low half of its operands
// and clears the high half of its result. A Real also serves as a vector of 8 bytes of integers.
enum class Kind : u8 { None, Int, Real, V128, V256, V512 };

constexpr bool is_vector(Kind kind) { return kind >= Kind::V128; }
constexpr unsigned size_of(Kind kind) {
  return is_vector(kind) ? 16U << (static_cast<unsigned>(kind) - static_cast<unsigned>(Kind::V128))
                         : 8;
}
constexpr Kind vector_of(unsigned bytes) {
  return bytes == 64   ? Kind::V512
         : bytes == 32 ? Kind::V256
         : bytes == 16 ? Kind::V128
                       : Kind::Real;
}

// Arithmetic on an Int has the type U32, I32, U64 or I64; on a Real, F64; on a vector, that of its
// elements. instruction_set.h says which ops a CPU has for Reals and vectors.
// clang-format off
#define QUINTET_IR_OPS(X)                                                                          \
  X(Const,    Floating)  /* `number`, or for a vector that offset in Function::constants */        \
  X(Base,     Floating)  /* the function's argument */                                             \
  X(Phi,      Floating)  /* Function::phi_inputs[number], one for each predecessor */              \
  X(Add,      Pure)                                                                                \
  X(Sub,      Pure)                                                                                \
  X(Mul,      Pure)                                                                                \
  X(MulHigh,  Pure)      /* 64-bit types only */                                                   \
  X(Div,      Pure)      /* integers: never by 0, and never overflowing */                         \
  X(Rem,      Pure)      /* likewise */                                                            \
  X(And,      Pure)      /* these work on the bits of any kind */                                  \
  X(AndNot,   Pure)      /* a & ~b */                                                              \
  X(Or,       Pure)                                                                                \
  X(Xor,      Pure)                                                                                \
  X(Ternary,  Pure)      /* vectors: bit 4a + 2b + c of the truth table `number` */                \
  X(Shl,      Pure)      /* count modulo the type's width; a vector's is an Int constant */        \
  X(Shr,      Pure)      /* keeps the sign of a signed type */                                     \
  X(ShlLanes, Pure)      /* vectors: each lane by its own count, which is below 64 */              \
  X(ShrLanes, Pure)                                                                                \
  X(Rotate,   Pure)      /* Ints, to the right, by a constant */                                   \
  X(MulEven,  Pure)      /* vectors of U64: the products of the lanes' low halves */               \
  X(Min,      Pure)      /* integer vectors */                                                     \
  X(Max,      Pure)                                                                                \
  X(Neg,      Pure)      /* Ints */                                                                \
  X(Sqrt,     Pure)                                                                                \
  X(Floor,    Pure)                                                                                \
  X(Ceil,     Pure)                                                                                \
  X(Round,    Pure)                                                                                \
  X(Trunc,    Pure)                                                                                \
  X(Canon,    Pure)      /* any NaN becomes the canonical one; see hold_canon_constants */         \
  X(Extend,   Pure)      /* the low bytes, read as the type */                                     \
  X(ToReal,   Pure)      /* from i64 */                                                            \
  X(ToInt,    Pure)      /* to i64, toward zero; unspecified when out of range */                  \
  X(Bits,     Pure)      /* a Real's pattern */                                                    \
  X(FromBits, Pure)                                                                                \
  X(Splat,    Pure)      /* a Real in every lane */                                                \
  X(Low,      Pure)      /* a vector's lower half */                                               \
  X(High,     Pure)                                                                                \
  X(Concat,   Pure)      /* the vector whose halves are a and b */                                 \
  X(Shuffle,  Pure)      /* lane i is a's lane b[i]; U8 up to 16 bytes, and U32 beyond */          \
  X(Widen,    Pure)      /* each lane, of the type, to twice its size */                           \
  X(Narrow,   Pure)      /* likewise to half */                                                    \
  X(ToReals,  Pure)      /* each lane, of the type, to an f64 */                                   \
  X(ToInts,   Pure)      /* each f64 to the 64-bit type, as the micro-op Convert does it */        \
  X(Compare,  Pure)      /* 1 if the test of a and b holds, else 0 */                              \
  X(Select,   Pure)      /* c if the test holds, else d; Ints and Reals */                         \
  X(Load,     Reads)     /* at a + b * scale + number, widened by the type, which is not U24 */    \
  X(Store,    Acts)      /* c, likewise */                                                         \
  X(Call,     Acts)      /* the host function `number`, which must not throw, on up to four Ints */\
                         /* or up to two vectors; it gives one of the same kind */                 \
  X(Guard,    Acts)      /* leaves by Function::exits[number] if the test holds */                 \
  X(Jump,     Ends)                                                                                \
  X(Branch,   Ends)      /* to the first successor if the test holds */                            \
  X(Exit,     Ends)      /* leaves by Function::exits[number] */
// clang-format on

enum class Opcode : u8 {
#define QUINTET_ROW(name, effect) name,
  QUINTET_IR_OPS(QUINTET_ROW)
#undef QUINTET_ROW
};

// Floating values are in no block's `code`.
enum class Effect : u8 { Floating, Pure, Reads, Acts, Ends };

constexpr Effect effect_of(Opcode opcode) {
#define QUINTET_ROW(name, effect) Effect::effect,
  constexpr Effect kEffects[] = {QUINTET_IR_OPS(QUINTET_ROW)};
#undef QUINTET_ROW
  return kEffects[static_cast<unsigned>(opcode)];
}

// Whether lanes change their place or their size.
constexpr bool reshapes(Opcode opcode) {
  return opcode >= Opcode::Splat && opcode <= Opcode::ToInts;
}

// Opposites are neighbours. Signedness is the type's. NoBits is (a & b) == 0. With a NaN, the Real
// tests Eq, Lt and Le fail, and so their opposites hold. Unordered on vectors is "in any lane".
enum class Cond : u8 { Eq, Ne, Lt, NotLt, Le, NotLe, NoBits, AnyBits, Unordered, Ordered };

constexpr Cond opposite(Cond cond) { return static_cast<Cond>(static_cast<unsigned>(cond) ^ 1); }

// For integers: the same test with its operands exchanged.
constexpr Cond mirrored(Cond cond) {
  switch (cond) {
    case Cond::Lt: return Cond::NotLe;
    case Cond::NotLe: return Cond::Lt;
    case Cond::Le: return Cond::NotLt;
    case Cond::NotLt: return Cond::Le;
    default: return cond;
  }
}

struct Test {
  Cond cond;
  Type type;
  Value a, b;
  friend bool operator==(const Test&, const Test&) = default;
};

constexpr Test opposite(Test test) { return {opposite(test.cond), test.type, test.a, test.b}; }

struct Inst {
  Opcode opcode = Opcode::Const;
  Kind kind = Kind::None;
  Type type = Type::U64;
  Cond cond = Cond::Eq;
  u8 scale = 1;
  bool speculable = false;  // a Load that cannot fault, wherever it is run
  bool unaliased = false;  // a Store at a fixed offset from the base, which no indexed Load can see
  BlockId block = 0;
  std::array<Value, 4> args{};
  u64 number = 0;
  u64 ones = ~u64{0};  // the bits of an Int that may be set

  Test test() const { return {cond, type, args[0], args[1]}; }
  void set_test(Test test) {
    cond = test.cond;
    type = test.type;
    args[0] = test.a;
    args[1] = test.b;
  }
};

// A way out of the function. It makes the writes, then jumps to the linked entry whose address lies
// at `link`. If there is no link, or a null address there, it returns `result`.
struct SideExit {
  struct Write {
    Value value;
    u32 offset;  // from the base
    u8 size;
    bool canonical;  // write Canon(value)
    i32 addend =
        0;  // write an Int plus this, which then need not be computed unless the exit is taken
    friend bool operator==(const Write&, const Write&) = default;
  };
  Vector<Write> writes;
  u32 result = 0;
  Value link = kNoValue;
};

struct Block {
  Vector<Value> phis;
  Vector<Value> code;
  Value terminator = kNoValue;
  Vector<BlockId> predecessors;
  std::array<BlockId, 2> successors{kNoBlock, kNoBlock};
  BlockId dominator = kNoBlock;
  u32 depth = 0;        // in the tree of dominators
  float frequency = 1;  // expected runs for each call
  bool heads_loop = false;
};

// Block 0 is the entry. A block with two successors is the only predecessor of each.
struct Function {
  Vector<Inst> insts{Inst{}};
  Vector<Block> blocks{Block{}};
  Vector<Vector<Value>> phi_inputs;
  Vector<SideExit> exits;
  Vector<u8> constants;
  // Linkable functions share one frame, so that any of them can jump into any other.
  bool is_linkable = false;
  u32 result_tag = 0;  // is added to every result, to tell whose exit it was

  const Inst& operator[](Value value) const { return insts[value]; }
  Inst& operator[](Value value) { return insts[value]; }

  // Calls `visit(Value)` for each operand of a non-phi, then `visit_on_exit` for those of its exit.
  template <typename Visit, typename VisitOnExit>
  void for_each_use(const Inst& inst, Visit visit, VisitOnExit visit_on_exit) const {
    for (const Value arg : inst.args) {
      if (arg != kNoValue) visit(arg);
    }
    if (inst.opcode != Opcode::Guard && inst.opcode != Opcode::Exit) return;
    for (const SideExit::Write& write : exits[inst.number].writes) visit_on_exit(write.value);
    if (exits[inst.number].link != kNoValue) visit(exits[inst.number].link);
  }

  std::span<const BlockId> successors_of(const Block& block) const {
    const Inst& last = insts[block.terminator];
    return std::span(block.successors)
        .first(last.opcode == Opcode::Branch ? 2 : last.opcode == Opcode::Jump);
  }
};

// The reachable blocks of a Function, in the order of their code.
using Layout = Vector<BlockId>;

}  // namespace quintet::jit
