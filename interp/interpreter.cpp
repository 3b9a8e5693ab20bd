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

// Up to this many bytes are copied with no look at the clock.
constexpr u32 kShortCopy = 256;

QUINTET_INLINE bool has_hazard(const Machine& machine, u64 address, u32 size, u8 hazards) {
  u64 watches = 0;
  for (u32 done = 0; done < size; done += 8) {
    watches |= load_unaligned<u64>(machine.shadow() + address + done) & low_bits(8 * (size - done));
  }
  return (watches & hazards * (~u64{0} / 0xFF)) != 0;
}

// Sets `at` to the guest bytes that a Load or Store reaches. False if it needs more than a plain
// move, as it does when its profile must grow.
template <bool Scaled>
QUINTET_INLINE bool reach(const Machine& machine, u8* memory, const Instruction& in, u64 base,
                          u32 size, u8 hazards, const u8* profile, u8*& at) {
  const auto* const access = reinterpret_cast<const u8*>(&in.extra);
  if (Scaled) base *= load_unaligned<u32>(access + offsetof(Access, scale));
  const u64 address = base + load_unaligned<u32>(access + offsetof(Access, displacement));
  const Range& known = reinterpret_cast<const uop::OpProfile*>(profile)->ranges.front();
  if (address < known.begin || address + size > known.end) [[unlikely]]
    return false;
  at = memory + address;
  if (address >= machine.hazards_end()) [[likely]]
    return true;
  return !has_hazard(machine, address, size, hazards);
}

QUINTET_INLINE u64 offset_in_array(const Instruction& in) {
  const auto array = std::bit_cast<CellArray>(in.extra);
  return u64{std::min(load_unaligned<u32>(in.b), array.last)} * array.stride;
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
#define EACH_VECTOR_SIZE(X, key) X(key, 6) X(key, 9) X(key, 16) X(key, 24) X(key, 32) X(key, 64)
#define EACH_DESTINATION(X) EACH_BASE(X) X(U64) X(I16) X(I32) X(I64) X(F64)

#define A(type) read_as(Type::type, ip->a)
#define B(type) read_as(Type::type, ip->b)
#define HOLDS(condition, type) holds(Condition::condition, Type::type, A(type), B(type))
#define REACH(base, size, hazards, profile)                                                        \
  reach<Type::base != Type::U24>(*machine, memory, *ip, A(base), size, hazards, profile, at)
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

// What the handlers that have superinstructions do, short of going on to the next.
#define DO_compute(name, type)                                                                     \
  write_as(Type::type, ip->d, compute(Opcode::name, Type::type, A(type), B(type)))
#define DO_load(base, type)                                                                        \
  if (!REACH(base, size_of(Type::type), uop::kLoadHazards, ip->b)) [[unlikely]] goto general;      \
  write_as(Type::type, ip->d, read_as(Type::type, at))
#define DO_store(base, type)                                                                       \
  if (!REACH(base, size_of(Type::type), uop::kStoreHazards, ip->d)) [[unlikely]] goto general;     \
  write_as(Type::type, at, B(type))
#define DO_put(times, type)                                                                        \
  at = load_unaligned<u8*>(ip->d);                                                                 \
  if (load_unaligned<u8*>(ip->d + 8) - at < size_of(Type::type)) [[unlikely]] goto general;        \
  write_as(Type::type, at, A(type));                                                               \
  store_unaligned(ip->d, at + size_of(Type::type))
#define DO_branch(condition, type)                                                                 \
  if (HOLDS(condition, type)) {                                                                    \
    if (node->taken == nullptr) goto jump_via_any;                                                 \
    ++node->times_taken;                                                                           \
    ENTER(node->taken);                                                                            \
  }                                                                                                \
  if (node->next == nullptr) [[unlikely]] goto leave;                                              \
  ENTER(node->next)

#define COMPUTE(name, type) compute_##name##_##type: DO_compute(name, type); NEXT;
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
  branch_##condition##_##type: DO_branch(condition, type);
#define ACCESS(base, type)                                                                         \
  load_##base##_##type: DO_load(base, type); NEXT;                                                 \
  store_##base##_##type: DO_store(base, type); NEXT;
#define VECTOR(unused, size)                                                                       \
  move_vector_##size:                                                                              \
  move_packed<size>(ip->d, ip->a);                                                                 \
  NEXT;                                                                                            \
  load_vector_##size:                                                                              \
  if (!REACH(U24, size, uop::kLoadHazards, ip->b)) [[unlikely]] goto general;                      \
  move_packed<size>(ip->d, at);                                                                    \
  NEXT;                                                                                            \
  store_vector_##size:                                                                             \
  if (!REACH(U24, size, uop::kStoreHazards, ip->d)) [[unlikely]] goto general;                     \
  move_packed<size>(at, ip->b);                                                                    \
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
  put_1_##type: DO_put(1, type); NEXT;                                                             \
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
#define PACKED(name, type, size)                                                                   \
  packed_##name##_##type##_##size:                                                                 \
  if (!compute_packed<Opcode::name, Type::type, size>(ip->d, ip->a, ip->b)) goto kernel;           \
  NEXT;

// The same list twice, since a macro cannot be expanded inside itself.
#define EACH_FIRST(X)                                                                              \
  X(compute, Move, U24) X(compute, Move, U32) X(compute, Move, U64) X(compute, Add, U24)           \
  X(compute, Add, U32) X(compute, Add, U64) X(compute, Sub, U32) X(compute, Mul, U32)              \
  X(compute, And, U32) X(load, U24, U24) X(load, U24, U32) X(load, U24, U64) X(store, U24, U32)    \
  X(store, U24, U64)
#define EACH_SECOND(X, ...)                                                                        \
  X(compute, Move, U24, __VA_ARGS__) X(compute, Move, U32, __VA_ARGS__)                            \
  X(compute, Move, U64, __VA_ARGS__) X(compute, Add, U24, __VA_ARGS__)                             \
  X(compute, Add, U32, __VA_ARGS__) X(compute, Add, U64, __VA_ARGS__)                              \
  X(compute, Sub, U32, __VA_ARGS__) X(compute, Mul, U32, __VA_ARGS__)                              \
  X(compute, And, U32, __VA_ARGS__) X(load, U24, U24, __VA_ARGS__) X(load, U24, U32, __VA_ARGS__)  \
  X(load, U24, U64, __VA_ARGS__) X(store, U24, U32, __VA_ARGS__) X(store, U24, U64, __VA_ARGS__)   \
  X(put, 1, U32, __VA_ARGS__) X(branch, Eq, I32, __VA_ARGS__) X(branch, Ne, I32, __VA_ARGS__)      \
  X(branch, Lt, I32, __VA_ARGS__) X(branch, Le, I32, __VA_ARGS__)
#define PAIR(family, key, type, first_family, first_key, first_type)                               \
  first_family##first_key##first_type##_then_##family##key##type:                                  \
  DO_##first_family(first_key, first_type);                                                        \
  ++ip;                                                                                            \
  DO_##family(key, type);                                                                          \
  NEXT;
#define PAIR_LABEL(family, key, type, first_family, first_key, first_type)                         \
  &&first_family##first_key##first_type##_then_##family##key##type,
#define PAIRS(...) EACH_SECOND(PAIR, __VA_ARGS__)
#define PAIR_ROW(...) {EACH_SECOND(PAIR_LABEL, __VA_ARGS__)},
#define PAIRABLE(family, key, type, unused) &&family##_##key##_##type,
#define PACKED_LABEL(name, type, size) &&packed_##name##_##type##_##size,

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
      {QUINTET_EACH_SIZE(LABEL, put_1)},
      {QUINTET_EACH_SIZE(LABEL, get)},
      {QUINTET_EACH_SIZE(LABEL, load_cell)},
      {QUINTET_EACH_SIZE(LABEL, store_cell)},
      {QUINTET_EACH_SIZE(LABEL, jump_via)},
      {QUINTET_PACKED_OPS(PACKED_LABEL)},
      {EACH_SECOND(PAIRABLE, )},
      {EACH_FIRST(PAIR_ROW)},
      &&load_any, &&store_any, &&copy_bytes, &&kernel, &&plan, &&mixed, &&general, &&run_wires,
      &&jump, &&leave};
  if (table != nullptr) {
    *table = &kHandlers;
    return Pause::Arrived;
  }

  const Machine* const machine = &guest->machine();
  u8* const memory = machine->bytes();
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
  QUINTET_PACKED_OPS(PACKED)
  EACH_FIRST(PAIRS)

load_any:
  if (!reach<true>(*machine, memory, *ip, read_as(OP.a.type, ip->a), OP.access_size(), uop::kLoadHazards, ip->b,
                   at)) goto general;
  std::memmove(ip->d, at, OP.access_size());
  NEXT;

store_any:
  if (!reach<true>(*machine, memory, *ip, read_as(OP.a.type, ip->a), OP.access_size(), uop::kStoreHazards, ip->d,
                   at)) goto general;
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
