#pragma once

#include "interp/interpreter.h"

// What the interpreter and the code that threads for it agree on. Common ops have a handler for
// each type; whatever has none, or goes wrong in its own, is run by uop::execute.
namespace quintet::interp {

// clang-format off
#define QUINTET_QUICK_OPS(X)                                                                       \
  X(Move) X(Neg) X(Abs) X(Sign) X(Add) X(Sub) X(Mul) X(Div) X(Rem) X(Mod) X(Min) X(Max) X(And)     \
  X(Or) X(Xor) X(Shl) X(Shr)
#define QUINTET_EACH_TYPE(X, key)                                                                  \
  X(key, U8) X(key, U16) X(key, U24) X(key, U32) X(key, U64) X(key, I16) X(key, I32) X(key, I64)   \
  X(key, F64)
// The unsigned types, one for each size.
#define QUINTET_EACH_SIZE(X, key) X(key, U8) X(key, U16) X(key, U24) X(key, U32) X(key, U64)

inline constexpr uop::Opcode kQuickOps[] = {
#define QUINTET_ROW(name) uop::Opcode::name,
    QUINTET_QUICK_OPS(QUINTET_ROW)
#undef QUINTET_ROW
};
// clang-format on

constexpr unsigned kQuickOpCount = sizeof kQuickOps / sizeof kQuickOps[0];
constexpr unsigned kConditionCount = 4;  // Gt and Ge have their operands swapped
constexpr unsigned kSizeCount = 5;
constexpr unsigned kBaseCount = 4;  // U8 to U32

struct Handlers {
  const void* compute[kQuickOpCount][uop::kTypeCount];
  const void* convert[uop::kTypeCount][uop::kTypeCount];  // to, from
  const void* compare[kConditionCount][uop::kTypeCount];
  const void* trap_if[kConditionCount][uop::kTypeCount];
  const void* branch[kConditionCount][uop::kTypeCount];
  const void* load[kBaseCount][kSizeCount];  // `extra` is an Access
  const void* store[kBaseCount][kSizeCount];
  const void* select[kSizeCount];  // `extra` is the address of c
  const void* put[kSizeCount];     // d is the cursor
  const void* real_pair[4];        // Move, Add, Sub and Mul on two lanes
  const void* load_vector;
  const void* store_vector;
  const void* kernel;  // `extra` is a Kernel
  const void* mixed;   // a scalar op on several types
  const void* general;
  const void* wires;
  const void* jump;
  const void* jump_via;  // as for a branch, d is the address of c and `extra` its type
  const void* leave;
};

const Handlers& handlers();

// For a Load or Store, the spare operand of the Instruction points to its Node::touched.
struct Access {
  u32 displacement;
  u32 scale;
};

// Runs a vector op lane by lane, upward; null if there is none for it.
using Kernel = void (*)(u8* d, const u8* a, const u8* b, unsigned lanes);
Kernel kernel_for(uop::Opcode opcode, uop::Type type);

}  // namespace quintet::interp
