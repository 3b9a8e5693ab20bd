#pragma once

#include "interp/interpreter.h"
#include "interp/packed.h"

// What the interpreter and the code that threads for it agree on. Common ops have a handler for
// each type, and other pure ops a kernel. The rest, and whatever goes wrong in its handler, is run
// by uop::execute.
namespace quintet::interp {

// clang-format off
#define QUINTET_QUICK_OPS(X)                                                                       \
  X(Move) X(Neg) X(Abs) X(Sign) X(Add) X(Sub) X(Mul) X(Div) X(Rem) X(Mod) X(Min) X(Max) X(And)     \
  X(Or) X(Xor) X(Shl) X(Shr) X(MulHigh) X(Sqrt)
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
constexpr unsigned kBaseCount = 4;      // U8 to U32
constexpr unsigned kWideningCount = 3;  // Add, Sub and Mul
// Vectors of these sizes are moved by handlers of their own.
inline constexpr unsigned kVectorSizes[] = {6, 9, 16, 24, 32, 64};
constexpr unsigned kVectorSizeCount = sizeof kVectorSizes / sizeof kVectorSizes[0];

struct PackedOp {
  uop::Opcode opcode;
  uop::Type type;
  unsigned size;
};
#define QUINTET_ROW(name, type, size) {uop::Opcode::name, uop::Type::type, size},
inline constexpr PackedOp kPackedOps[] = {QUINTET_PACKED_OPS(QUINTET_ROW)};
#undef QUINTET_ROW

// Superinstructions. Each of the commonest handlers has a copy for each common one that may follow,
// which runs that as well and saves a dispatch.
constexpr unsigned kFirstCount = 14;
constexpr unsigned kSecondCount = kFirstCount + 5;

struct Handlers {
  const void* compute[kQuickOpCount][uop::kTypeCount];
  // In 32 or 64 bits, with a narrower b of each type.
  const void* widening[kWideningCount][2][uop::kTypeCount];
  const void* convert[uop::kTypeCount][uop::kTypeCount];  // to, from
  const void* compare[kConditionCount][uop::kTypeCount];
  const void* unless[kConditionCount][uop::kTypeCount];  // TrapIf and HostCallIf
  const void* branch[kConditionCount][uop::kTypeCount];
  const void* load[kBaseCount][kSizeCount];  // `extra` is an Access
  const void* store[kBaseCount][kSizeCount];
  const void* move_vector[kVectorSizeCount];
  const void* load_vector[kVectorSizeCount];  // through a u24
  const void* store_vector[kVectorSizeCount];
  const void* select[kSizeCount];     // `extra` is the address of c
  const void* put[kSizeCount];        // d is the cursor
  const void* get[kSizeCount];        // a is the cursor
  const void* load_cell[kSizeCount];  // by a u32; `extra` is a CellArray
  const void* store_cell[kSizeCount];
  const void* jump_via[kSizeCount];  // as for a branch, d is the address of c and `extra` its type
  const void* packed[std::size(kPackedOps)];  // `extra` is a KernelPlan, for NaNs
  const void* pairable[kSecondCount];         // the first kFirstCount may come first
  const void* pair[kFirstCount][kSecondCount];
  const void* load_any;
  const void* store_any;
  const void* copy_bytes;  // d is the address of c
  const void* kernel;      // `extra` is a KernelPlan that converts nothing
  const void* plan;        // any other
  const void* mixed;       // a scalar op on several types
  const void* general;
  const void* wires;
  const void* jump;
  const void* leave;
};

const Handlers& handlers();

// For a Load or Store, the spare operand of the Instruction points to its OpProfile.
struct Access {
  u32 displacement;
  u32 scale;
};

struct CellArray {
  u32 last;
  u32 stride;
};

// ThreadedNode::target_index has a slot for each value of a u8.
constexpr size_t kTargetSlots = 256;
constexpr u8 kNoTarget = 0xFF;
constexpr u8 first_target_slot(u64 offset) { return offset * uop::NodeTable::kMultiplier >> 56; }

}  // namespace quintet::interp
