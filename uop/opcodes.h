#pragma once

#include <string_view>

#include "support/types.h"

namespace quintet::uop {

// Every micro-op: its name, the operands it takes, and the types it accepts.
//
// d is the destination; a, b and c are sources. An op works on each of its 1 to 8 lanes, and reads
// all of them before it writes any. Integers are computed in 64 bits, signed if a is, and their
// types may differ. Float arithmetic gives one NaN, kCanonicalNan. Only the rows that say so trap.
// clang-format off
#define QUINTET_MICRO_OPS(X)                                                                       \
  /* Scalar and vector */                                                                          \
  X(Move,      Unary,   Any)      /* keeps all bits */                                             \
  X(Convert,   Convert, Any)      /* float to integer saturates at 64 bits; NaN gives 0 */         \
  X(Neg,       Unary,   Any)      /* a float's sign bit flips, NaN or not */                       \
  X(Abs,       Unary,   Any)      /* a float's sign bit clears; -2^63 stays */                     \
  X(Sign,      Unary,   Any)      /* -1, 0 or 1; NaN and -0 give +0 */                             \
  X(Add,       Binary,  Any)                                                                       \
  X(Sub,       Binary,  Any)                                                                       \
  X(Mul,       Binary,  Any)                                                                       \
  X(MulHigh,   Binary,  Integer)  /* the upper half of the unsigned 128-bit product */             \
  X(MulComplex, Binary, Float)    /* each two lanes are one number; an odd last lane is real */    \
  X(Div,       Binary,  Any)      /* toward zero; x / 0 is 0, and -2^63 / -1 wraps */              \
  X(Rem,       Binary,  Any)      /* has the sign of a, like fmod; x % 0 is x */                   \
  X(Mod,       Binary,  Any)      /* Rem, plus |b| if negative; a float sum of |b| gives +0 */     \
  X(Pow,       Binary,  Any)      /* wraps; a negative exponent gives 0 unless a is 1 or -1 */     \
  X(Min,       Binary,  Any)      /* NaN if either is; -0 is below +0 */                           \
  X(Max,       Binary,  Any)                                                                       \
  X(And,       Binary,  Integer)                                                                   \
  X(Or,        Binary,  Integer)                                                                   \
  X(Xor,       Binary,  Integer)                                                                   \
  X(Shl,       Binary,  Integer)  /* count mod 64, whatever the type */                            \
  X(Shr,       Binary,  Integer)  /* likewise; keeps the sign of a signed type */                  \
  X(Sqrt,      Unary,   Float)                                                                     \
  X(Floor,     Unary,   Float)                                                                     \
  X(Ceil,      Unary,   Float)                                                                     \
  X(Round,     Unary,   Float)    /* ties to even */                                               \
  X(Trunc,     Unary,   Float)                                                                     \
  X(Math,      Binary,  Float)    /* the MathFunction `code`; those of one argument ignore b */    \
  X(Compare,   Compare, Any)      /* d, a u8, is 1 or 0 */                                         \
  X(Select,    Select,  Any)      /* a where c, a u8, is not 0; b elsewhere */                     \
  X(Permute,   Indexed, Any)      /* d[i] = a[b[i] mod lanes]; b is of any integer type */         \
  X(Reduce,    Indexed, Any)      /* d[n] folds each a[i] with b[i] = n by the Opcode `code`, */   \
                                  /* upward from the first; no member gives 0 */                   \
  /* Guest memory. What is out of range or on a device goes to the Guest, which may trap */        \
  X(Load,      Load,    Any)      /* d = memory[a * scale + displacement] */                       \
  X(Store,     Store,   Any)      /* memory[a * scale + displacement] = b */                       \
  X(Fill,      Fill,    Integer)  /* `count` elements from d upward become a */                    \
  X(Copy,      Copy,    Integer)  /* `count` elements, one at a time, wrapping around memory */    \
  /* Arrays of `count` cells. An index past the last stands for the last */                        \
  X(LoadCell,  LoadCell, Integer) /* d = cell b of those from a upward, source_stride apart */     \
  X(StoreCell, StoreCell, Integer) /* cell b of those from d upward, likewise, becomes a */        \
  /* Host buffers. Each advances its cursor, or traps with `code` if it would pass the limit */    \
  X(Put,       Put,     Integer)  /* writes a, b times */                                          \
  X(PutData,   PutData, Any)      /* writes `count` elements of `data`, source_stride apart */     \
  X(Get,       Get,     Integer)  /* reads d */                                                    \
  /* Host memory that the frontend has checked */                                                  \
  X(CopyBytes, CopyBytes, Integer) /* c bytes from address b to address a; they may overlap */     \
  /* Gates */                                                                                      \
  X(Wires,     Wires,   Any)      /* runs the wire ops at `data`, which may trap */                \
  /* Control */                                                                                    \
  X(TrapIf,    TrapIf,  Any)      /* traps with `code` if the condition holds in any lane */       \
  X(HostCall,  Host,    Any)      /* d = Guest::host_call(code, a, b, c); may trap or halt */      \
  X(HostCallIf, Host,   Any)      /* a HostCall with no d, if the condition holds of a and b */    \
  X(Jump,      Jump,    Any)      /* to `taken` */                                                 \
  X(Call,      Jump,    Any)      /* a Jump that is likely to come back to `next` */               \
  X(Branch,    Branch,  Any)      /* to `taken` if the condition holds, else to `next` */          \
  X(JumpVia,   Jump,    Any)      /* to `taken` + c; traps with `code` if c is above `count` */    \
  X(BranchVia, Branch,  Any)      /* a JumpVia if the condition holds, else to `next` */           \
  X(Trap,      End,     Any)      /* with `code` */                                                \
  X(Halt,      End,     Any)      /* ends the run; another would start at `next` */
// clang-format on

enum class Opcode : u8 {
#define QUINTET_ROW(name, form, domain) name,
  QUINTET_MICRO_OPS(QUINTET_ROW)
#undef QUINTET_ROW
};

// Which operands an op has. The forms up to Indexed compute a value and do nothing else; those
// from Jump on end a block.
// clang-format off
enum class Form : u8 {
  Unary, Binary, Convert, Compare, Select, Indexed,
  Load, Store, Fill, Copy, LoadCell, StoreCell, Put, PutData, Get, CopyBytes, Wires, TrapIf, Host,
  Jump, Branch, End,
};
// clang-format on

enum class Domain : u8 { Any, Integer, Float };

struct OpcodeInfo {
  std::string_view name;
  Form form;
  Domain domain;
};

inline constexpr OpcodeInfo kOpcodes[] = {
#define QUINTET_ROW(name, form, domain) {#name, Form::form, Domain::domain},
    QUINTET_MICRO_OPS(QUINTET_ROW)
#undef QUINTET_ROW
};

constexpr unsigned kOpcodeCount = sizeof kOpcodes / sizeof kOpcodes[0];
constexpr const OpcodeInfo& info(Opcode opcode) { return kOpcodes[static_cast<unsigned>(opcode)]; }
constexpr bool is_pure(Opcode opcode) { return info(opcode).form <= Form::Indexed; }
constexpr bool ends_block(Opcode opcode) { return info(opcode).form >= Form::Jump; }

// Signed, unsigned or float, by the operands' type. With a NaN, only Ne holds.
enum class Condition : u8 { Eq, Ne, Lt, Le, Gt, Ge };

// clang-format off
#define QUINTET_UNARY_MATH(X)                                                                      \
  X(Exp, exp) X(Exp2, exp2) X(Exp10, exp10) X(Log, log) X(Log2, log2) X(Log10, log10)              \
  X(Sin, sin) X(Cos, cos) X(Tan, tan) X(Sinh, sinh) X(Cosh, cosh) X(Tanh, tanh)                    \
  X(Asin, asin) X(Acos, acos) X(Atan, atan) X(Asinh, asinh) X(Acosh, acosh) X(Atanh, atanh)
// clang-format on

enum class MathFunction : u8 {
#define QUINTET_ROW(name, function) name,
  QUINTET_UNARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
      Atan2,
  Hypot,
  WholeLog10,  // Log10 and then Trunc
};

constexpr unsigned kMathFunctionCount = static_cast<unsigned>(MathFunction::WholeLog10) + 1;
constexpr u64 kCanonicalNan = 0x7FF8'0000'0000'0000;

}  // namespace quintet::uop
