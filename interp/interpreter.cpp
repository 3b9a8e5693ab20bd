#include "interp/interpreter.h"

#include <algorithm>

#include "interp/handlers.h"
#include "uop/arithmetic.h"

namespace quintet::interp {
namespace {

using uop::Condition;
using uop::Machine;
using uop::Opcode;
using uop::Range;
using uop::Type;
using Pair [[gnu::vector_size(16)]] = u64;

// Up to this many bytes are copied with no look at the clock.
constexpr u32 kShortCopy = 256;

QUINTET_INLINE bool has_hazard(const Machine& machine, u64 address, u32 size, u8 hazards) {
  u64 watches = 0;
  for (u32 done = 0; done < size; done += 8) {
    watches |= load_unaligned<u64>(machine.shadow() + address + done) & low_bits(8 * (size - done));
  }
  return (watches & hazards * (~u64{0} / 0xFF)) != 0;
}

// The guest bytes that a Load or Store reaches. Null if it needs more than a plain move, as it does
// when its profile must grow.
QUINTET_INLINE u8* reach(const Machine& machine, const Instruction& in, u64 base, u32 size,
                         u8 hazards, const u8* profile) {
  const auto access = std::bit_cast<Access>(in.extra);
  const u64 address = base * access.scale + access.displacement;
  const Range known = reinterpret_cast<const uop::OpProfile*>(profile)->ranges.front();
  if (address < known.begin || address + size > known.end) [[unlikely]]
    return nullptr;
  if (address < machine.hazards_end() && has_hazard(machine, address, size, hazards)) [[unlikely]] {
    return nullptr;
  }
  return machine.bytes() + address;
}

QUINTET_INLINE u64 offset_in_array(const Instruction& in) {
  const auto array = std::bit_cast<CellArray>(in.extra);
  return u64{std::min(load_unaligned<u32>(in.b), array.last)} * array.stride;
}

// In pieces that the narrower stores before it can be forwarded to.
template <unsigned Size>
QUINTET_INLINE void move_vector(u8* to, const u8* from) {
  if constexpr (Size == 24) {
    const u64 lanes[] = {load_unaligned<u64>(from), load_unaligned<u64>(from + 8),
                         load_unaligned<u64>(from + 16)};
    for (unsigned i = 0; i < 3; ++i) {
      u64 lane = lanes[i];
      asm("" : "+r"(lane));  // or the compiler would join two of them
      store_unaligned(to + 8 * i, lane);
    }
  } else {
    u8 bytes[Size];
    std::memcpy(bytes, from, Size);
    std::memcpy(to, bytes, Size);
  }
}

// Null if the engine must find it.
QUINTET_INLINE uop::Node* find_target(ThreadedNode& node, const uop::NodeTable& nodes, u64 offset) {
  if (node.targets.empty()) return nullptr;
  uop::Node::Target* target = node.targets.data();
  for (u8 slot = first_target_slot(offset); target->offset != offset; ++slot) {
    if (node.target_index[slot] != kNoTarget) {
      target = &node.targets[node.target_index[slot]];
    } else if (node.targets.size() < uop::Node::kMostTargets ||
               offset > node.block.terminator().count) {
      return nullptr;
    } else {
      return nodes.find(node.block.taken + offset);
    }
  }
  ++target->times;
  return target->node;
}

// clang-format off
#define EACH_CONDITION(X) X(Eq) X(Ne) X(Lt) X(Le)
#define EACH_BASE(X) X(U8) X(U16) X(U24) X(U32)
#define EACH_WIDENING(X) X(Add) X(Sub) X(Mul)
#define EACH_VECTOR_SIZE(X, key) X(key, 6) X(key, 12) X(key, 16) X(key, 24) X(key, 32) X(key, 64)
#define EACH_DESTINATION(X) EACH_BASE(X) X(U64) X(I16) X(I32) X(I64) X(F64)

#define A(type) read_as(Type::type, ip->a)
#define B(type) read_as(Type::type, ip->b)
#define HOLDS(condition, type) holds(Condition::condition, Type::type, A(type), B(type))
#define OP (node->block.ops[ip - node->code.data()])
#define PLAN (*reinterpret_cast<const uop::KernelPlan*>(ip->extra))
#define NEXT goto *(++ip)->handler
#define SAVE frame->node = node, frame->op = ip - node->code.data(), frame->fuel = fuel

// Each way out of a block has its own copy of this, and so its own branch history.
#define ENTER(successor)                                                                           \
  node = static_cast<ThreadedNode*>(successor);                                                    \
  if (fuel < node->cost || node->runs >= node->tier_up_at) [[unlikely]] goto arrived;              \
  fuel -= node->cost;                                                                              \
  ++node->runs;                                                                                    \
  ip = node->code.data();                                                                          \
  goto *ip->handler

#define COMPUTE(name, type)                                                                        \
  compute_##name##_##type:                                                                         \
  write_as(Type::type, ip->d, compute(Opcode::name, Type::type, A(type), B(type)));                \
  NEXT;
#define WIDEN(name, to, from)                                                                      \
  name##_##to##_##from:                                                                            \
  write_as(Type::to, ip->d, compute(Opcode::name, Type::to, A(to), B(from)));                      \
  NEXT;
#define WIDEN_BOTH(name, from) WIDEN(name, U32, from) WIDEN(name, U64, from)
#define CONVERT(to, from)                                                                          \
  convert_##to##_##from:                                                                           \
  write_as(Type::to, ip->d, convert(Type::to, Type::from, A(from)));                               \
  NEXT;
#define CONDITIONAL(condition, type)                                                               \
  compare_##condition##_##type:                                                                    \
  *ip->d = HOLDS(condition, type);                                                                 \
  NEXT;                                                                                            \
  unless_##condition##_##type:                                                                     \
  if (HOLDS(condition, type)) [[unlikely]] goto general;                                           \
  NEXT;                                                                                            \
  branch_##condition##_##type:                                                                     \
  if (HOLDS(condition, type)) {                                                                    \
    if (node->taken == nullptr) goto jump_via_any;                                                 \
    ++node->times_taken;                                                                           \
    ENTER(node->taken);                                                                            \
  }                                                                                                \
  if (node->next == nullptr) [[unlikely]] goto leave;                                              \
  ENTER(node->next);
#define ACCESS(base, type)                                                                         \
  load_##base##_##type:                                                                            \
  at = reach(*machine, *ip, A(base), size_of(Type::type), uop::kLoadHazards, ip->b);               \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  write_as(Type::type, ip->d, read_as(Type::type, at));                                            \
  NEXT;                                                                                            \
  store_##base##_##type:                                                                           \
  at = reach(*machine, *ip, A(base), size_of(Type::type), uop::kStoreHazards, ip->d);              \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  write_as(Type::type, at, B(type));                                                               \
  NEXT;
#define VECTOR(unused, size)                                                                       \
  move_vector_##size:                                                                              \
  move_vector<size>(ip->d, ip->a);                                                                 \
  NEXT;                                                                                            \
  load_vector_##size:                                                                              \
  at = reach(*machine, *ip, A(U24), size, uop::kLoadHazards, ip->b);                               \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  move_vector<size>(ip->d, at);                                                                    \
  NEXT;                                                                                            \
  store_vector_##size:                                                                             \
  at = reach(*machine, *ip, A(U24), size, uop::kStoreHazards, ip->d);                              \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  move_vector<size>(at, ip->b);                                                                    \
  NEXT;
#define JUMP_VIA(offset)                                                                           \
  if (uop::Node* const target = find_target(*node, *nodes, offset)) {                              \
    ++node->times_taken;                                                                           \
    ENTER(target);                                                                                 \
  }                                                                                                \
  goto leave;
#define SIZED(unused, type)                                                                        \
  select_##type:                                                                                   \
  write_as(Type::type, ip->d, *reinterpret_cast<const u8*>(ip->extra) != 0 ? A(type) : B(type));   \
  NEXT;                                                                                            \
  put_##type:                                                                                      \
  at = load_unaligned<u8*>(ip->d);                                                                 \
  if (load_unaligned<u8*>(ip->d + 8) - at < size_of(Type::type)) [[unlikely]] goto general;        \
  write_as(Type::type, at, A(type));                                                               \
  store_unaligned(ip->d, at + size_of(Type::type));                                                \
  NEXT;                                                                                            \
  get_##type:                                                                                      \
  at = load_unaligned<u8*>(ip->a);                                                                 \
  if (load_unaligned<u8*>(ip->a + 8) - at < size_of(Type::type)) [[unlikely]] goto general;        \
  store_unaligned(const_cast<u8*>(ip->a), at + size_of(Type::type));                               \
  write_as(Type::type, ip->d, read_as(Type::type, at));                                            \
  NEXT;                                                                                            \
  load_cell_##type:                                                                                \
  write_as(Type::type, ip->d, read_as(Type::type, ip->a + offset_in_array(*ip)));                  \
  NEXT;                                                                                            \
  store_cell_##type:                                                                               \
  write_as(Type::type, ip->d + offset_in_array(*ip), A(type));                                     \
  NEXT;                                                                                            \
  jump_via_##type:                                                                                 \
  JUMP_VIA(read_as(Type::type, ip->d))
// Read lane by lane, since one wide load could not be forwarded from two scalar stores.
#define REAL_PAIR(name)                                                                            \
  real_pair_##name:                                                                                \
  store_unaligned(ip->d, Pair{uop::compute_real(Opcode::name, A(F64), B(F64)),                     \
                              uop::compute_real(Opcode::name, read_as(Type::F64, ip->a + 8),       \
                                                read_as(Type::F64, ip->b + 8))});                  \
  NEXT;

#define COMPUTES(name) QUINTET_EACH_TYPE(COMPUTE, name)
#define WIDENS(name) QUINTET_EACH_TYPE(WIDEN_BOTH, name)
#define CONVERTS(to) QUINTET_EACH_TYPE(CONVERT, to)
#define CONDITIONALS(condition) QUINTET_EACH_TYPE(CONDITIONAL, condition)
#define ACCESSES(base) QUINTET_EACH_SIZE(ACCESS, base)

#define LABEL(stem, type) &&stem##_##type,
#define COMPUTE_ROW(name) {QUINTET_EACH_TYPE(LABEL, compute_##name)},
#define WIDEN_ROW(name)                                                                            \
  {{QUINTET_EACH_TYPE(LABEL, name##_U32)}, {QUINTET_EACH_TYPE(LABEL, name##_U64)}},
#define CONVERT_ROW(to) {QUINTET_EACH_TYPE(LABEL, convert_##to)},
#define COMPARE_ROW(condition) {QUINTET_EACH_TYPE(LABEL, compare_##condition)},
#define UNLESS_ROW(condition) {QUINTET_EACH_TYPE(LABEL, unless_##condition)},
#define BRANCH_ROW(condition) {QUINTET_EACH_TYPE(LABEL, branch_##condition)},
#define LOAD_ROW(base) {QUINTET_EACH_SIZE(LABEL, load_##base)},
#define STORE_ROW(base) {QUINTET_EACH_SIZE(LABEL, store_##base)},

// Labels belong to their function, so this also hands out its table: `table` asks for that alone.
[[gnu::noinline]]
Pause dispatch(Frame* frame, uop::Guest* guest, const uop::NodeTable* nodes, uop::WireRunner* wires,
               const Handlers** table) {
  static const Handlers kHandlers = {
      {QUINTET_QUICK_OPS(COMPUTE_ROW)},
      {EACH_WIDENING(WIDEN_ROW)},
      {EACH_DESTINATION(CONVERT_ROW)},
      {EACH_CONDITION(COMPARE_ROW)},
      {EACH_CONDITION(UNLESS_ROW)},
      {EACH_CONDITION(BRANCH_ROW)},
      {EACH_BASE(LOAD_ROW)},
      {EACH_BASE(STORE_ROW)},
      {EACH_VECTOR_SIZE(LABEL, move_vector)},
      {EACH_VECTOR_SIZE(LABEL, load_vector)},
      {EACH_VECTOR_SIZE(LABEL, store_vector)},
      {QUINTET_EACH_SIZE(LABEL, select)},
      {QUINTET_EACH_SIZE(LABEL, put)},
      {QUINTET_EACH_SIZE(LABEL, get)},
      {QUINTET_EACH_SIZE(LABEL, load_cell)},
      {QUINTET_EACH_SIZE(LABEL, store_cell)},
      {QUINTET_EACH_SIZE(LABEL, jump_via)},
      {&&real_pair_Add, &&real_pair_Sub, &&real_pair_Mul},
      &&load_any, &&store_any, &&copy_bytes, &&kernel, &&plan, &&mixed, &&general, &&run_wires,
      &&jump, &&leave};
  if (table != nullptr) {
    *table = &kHandlers;
    return Pause::Arrived;
  }

  const Machine* const machine = &guest->machine();
  ThreadedNode* node = frame->node;
  const Instruction* ip = &node->code[frame->op];
  i64 fuel = frame->fuel;
  u8* at = nullptr;
  goto *ip->handler;

  QUINTET_QUICK_OPS(COMPUTES)
  EACH_WIDENING(WIDENS)
  EACH_DESTINATION(CONVERTS)
  EACH_CONDITION(CONDITIONALS)
  EACH_BASE(ACCESSES)
  QUINTET_EACH_SIZE(SIZED, )
  EACH_VECTOR_SIZE(VECTOR, )
  REAL_PAIR(Add) REAL_PAIR(Sub) REAL_PAIR(Mul)

load_any:
  at = reach(*machine, *ip, read_as(OP.a.type, ip->a), OP.access_size(), uop::kLoadHazards, ip->b);
  if (at == nullptr) goto general;
  std::memmove(ip->d, at, OP.access_size());
  NEXT;

store_any:
  at = reach(*machine, *ip, read_as(OP.a.type, ip->a), OP.access_size(), uop::kStoreHazards, ip->d);
  if (at == nullptr) goto general;
  std::memmove(at, ip->b, OP.access_size());
  NEXT;

copy_bytes:
  if (const u32 size = load_unaligned<u32>(ip->d);
      size != 0 && size <= kShortCopy &&
      reinterpret_cast<const uop::OpProfile*>(ip->extra)->ranges[0].contains({size, size + 1})) {
    std::memmove(load_unaligned<u8*>(ip->a), load_unaligned<u8*>(ip->b), size);
    NEXT;
  }
  goto general;

kernel:
  PLAN.kernel(ip->d, ip->a, ip->b, PLAN.c, PLAN.lanes);
  NEXT;

plan:
  PLAN.run();
  NEXT;

mixed:
  write_as(OP.d.type, ip->d,
           compute(OP.opcode, OP.a.type, read_as(OP.a.type, ip->a), read_as(OP.b.type, ip->b)));
  NEXT;

general:
  SAVE;
  observe(*node, frame->op, *machine);
  frame->outcome = execute(OP, node->block.steps[OP.step].location, *guest, frame->trap);
  if (frame->outcome != uop::Outcome::Next) return Pause::Outcome;
  NEXT;

run_wires:
  SAVE;
  wires->run(OP);
  if (!machine->needs_engine()) NEXT;
  frame->outcome = uop::Outcome::Yield;
  return Pause::Outcome;

jump:
  if (node->taken == nullptr) goto leave;
  ++node->times_taken;
  ENTER(node->taken);

// A plain branch comes here too while it is unlinked, and finds no target.
jump_via_any:
  JUMP_VIA(read_as(static_cast<Type>(ip->extra), ip->d))

leave:
  SAVE;
  return Pause::Leaving;

arrived:
  ip = node->code.data();
  SAVE;
  return Pause::Arrived;
}
// clang-format on

}  // namespace

const Handlers& handlers() {
  const Handlers* table = nullptr;
  dispatch(nullptr, nullptr, nullptr, nullptr, &table);
  return *table;
}

Pause resume(Frame& frame, uop::Guest& guest, const uop::NodeTable& nodes, uop::WireRunner* wires) {
  return dispatch(&frame, &guest, &nodes, wires, nullptr);
}

}  // namespace quintet::interp
