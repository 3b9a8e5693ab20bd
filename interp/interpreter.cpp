#include "interp/interpreter.h"

#include "interp/handlers.h"
#include "uop/arithmetic.h"

namespace quintet::interp {
namespace {

using uop::Condition;
using uop::Machine;
using uop::Opcode;
using uop::Range;
using uop::Type;

constexpr u8 kNoPlainLoad = uop::kDevice;
constexpr u8 kNoPlainStore = uop::kDevice | uop::kCode | uop::kFolded;

// The guest bytes that a Load or Store reaches, or null if it needs more than a plain move.
QUINTET_INLINE u8* reach(const Machine& machine, const Instruction& in, u64 base, u32 size, u8 mask,
                         const u8* profile) {
  const auto access = std::bit_cast<Access>(in.extra);
  const u64 address = base * access.scale + access.displacement;
  Range& touched = *reinterpret_cast<Range*>(const_cast<u8*>(profile));
  if (address + size > machine.memory_size()) [[unlikely]] {
    touched.end = uop::Node::kOutside;
    return nullptr;
  }
  const Range range{static_cast<u32>(address), static_cast<u32>(address + size)};
  if (range.begin < touched.begin) touched.begin = range.begin;
  if (range.end > touched.end) touched.end = range.end;
  if ((machine.page_watches(range.begin, size) & mask) != 0) {
    u8 watches = 0;
    for (u32 i = 0; i < size; ++i) watches |= machine.shadow()[address + i];
    if ((watches & mask & uop::kDevice) != 0) touched.end = uop::Node::kOutside;
    if ((watches & mask) != 0) return nullptr;
  }
  return machine.bytes() + address;
}

// Keeps the commonest targets near the front.
QUINTET_INLINE uop::Node* find_target(uop::Node& node, u64 offset) {
  for (size_t i = 0; i < node.targets.size(); ++i) {
    uop::Node::Target& target = node.targets[i];
    if (target.offset != offset) continue;
    uop::Node* const found = target.node;
    ++target.times;
    if (i > 0 && target.times > 2 * node.targets[i - 1].times)
      std::swap(target, node.targets[i - 1]);
    return found;
  }
  return nullptr;
}

// clang-format off
#define EACH_CONDITION(X) X(Eq) X(Ne) X(Lt) X(Le)
#define EACH_BASE(X) X(U8) X(U16) X(U24) X(U32)
#define EACH_DESTINATION(X) EACH_BASE(X) X(U64) X(I16) X(I32) X(I64) X(F64)

#define A(type) read_as(Type::type, ip->a)
#define B(type) read_as(Type::type, ip->b)
#define HOLDS(condition, type) holds(Condition::condition, Type::type, A(type), B(type))
#define OP (node->block.ops[ip - node->code.data()])
#define NEXT goto *(++ip)->handler
#define SAVE frame->node = node, frame->op = ip - node->code.data(), frame->fuel = fuel

// Each way out of a block has its own copy of this, and so its own branch history.
#define ENTER(successor)                                                                           \
  node = static_cast<ThreadedNode*>(successor);                                                    \
  if (fuel < node->cost || node->runs >= node->tier_up_at) [[unlikely]] goto arrived;                 \
  fuel -= node->cost;                                                                              \
  ++node->runs;                                                                                    \
  ip = node->code.data();                                                                          \
  goto *ip->handler

#define COMPUTE(name, type)                                                                        \
  compute_##name##_##type:                                                                         \
  write_as(Type::type, ip->d, compute(Opcode::name, Type::type, A(type), B(type)));                \
  NEXT;
#define CONVERT(to, from)                                                                          \
  convert_##to##_##from:                                                                           \
  write_as(Type::to, ip->d, convert(Type::to, Type::from, A(from)));                               \
  NEXT;
#define CONDITIONAL(condition, type)                                                               \
  compare_##condition##_##type:                                                                    \
  *ip->d = HOLDS(condition, type);                                                                 \
  NEXT;                                                                                            \
  trap_if_##condition##_##type:                                                                    \
  if (HOLDS(condition, type)) [[unlikely]] goto general;                                           \
  NEXT;                                                                                            \
  branch_##condition##_##type:                                                                     \
  if (HOLDS(condition, type)) {                                                                    \
    if (node->taken == nullptr) goto jump_via;                                                     \
    ++node->times_taken;                                                                           \
    ENTER(node->taken);                                                                            \
  }                                                                                                \
  if (node->next == nullptr) [[unlikely]] goto leave;                                              \
  ENTER(node->next);
#define ACCESS(base, type)                                                                         \
  load_##base##_##type:                                                                            \
  at = reach(*machine, *ip, A(base), size_of(Type::type), kNoPlainLoad, ip->b);                    \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  write_as(Type::type, ip->d, read_as(Type::type, at));                                            \
  NEXT;                                                                                            \
  store_##base##_##type:                                                                           \
  at = reach(*machine, *ip, A(base), size_of(Type::type), kNoPlainStore, ip->d);                   \
  if (at == nullptr) [[unlikely]] goto general;                                                    \
  write_as(Type::type, at, B(type));                                                               \
  NEXT;
#define SIZED(unused, type)                                                                        \
  select_##type:                                                                                   \
  write_as(Type::type, ip->d, *reinterpret_cast<const u8*>(ip->extra) != 0 ? A(type) : B(type));   \
  NEXT;                                                                                            \
  put_##type:                                                                                      \
  at = load_unaligned<u8*>(ip->d);                                                                 \
  if (load_unaligned<u8*>(ip->d + 8) - at < size_of(Type::type)) [[unlikely]] goto general;        \
  write_as(Type::type, at, A(type));                                                               \
  store_unaligned(ip->d, at + size_of(Type::type));                                                \
  NEXT;
// Lane by lane: one wide load could not be forwarded from two scalar stores.
#define REAL_PAIR(name)                                                                            \
  real_pair_##name:                                                                                \
  write_as(Type::F64, ip->d, uop::compute_real(Opcode::name, A(F64), B(F64)));                     \
  write_as(Type::F64, ip->d + 8, uop::compute_real(Opcode::name, read_as(Type::F64, ip->a + 8),    \
                                                   read_as(Type::F64, ip->b + 8)));                \
  NEXT;

#define COMPUTES(name) QUINTET_EACH_TYPE(COMPUTE, name)
#define CONVERTS(to) QUINTET_EACH_TYPE(CONVERT, to)
#define CONDITIONALS(condition) QUINTET_EACH_TYPE(CONDITIONAL, condition)
#define ACCESSES(base) QUINTET_EACH_SIZE(ACCESS, base)

#define LABEL(stem, type) &&stem##_##type,
#define COMPUTE_ROW(name) {QUINTET_EACH_TYPE(LABEL, compute_##name)},
#define CONVERT_ROW(to) {QUINTET_EACH_TYPE(LABEL, convert_##to)},
#define COMPARE_ROW(condition) {QUINTET_EACH_TYPE(LABEL, compare_##condition)},
#define TRAP_IF_ROW(condition) {QUINTET_EACH_TYPE(LABEL, trap_if_##condition)},
#define BRANCH_ROW(condition) {QUINTET_EACH_TYPE(LABEL, branch_##condition)},
#define LOAD_ROW(base) {QUINTET_EACH_SIZE(LABEL, load_##base)},
#define STORE_ROW(base) {QUINTET_EACH_SIZE(LABEL, store_##base)},

// Labels belong to their function, so this also hands out its table: `table` asks for that alone.
[[gnu::noinline]]
Pause dispatch(Frame* frame, uop::Guest* guest, uop::WireRunner* wires, const Handlers** table) {
  static const Handlers kHandlers = {
      {QUINTET_QUICK_OPS(COMPUTE_ROW)},
      {EACH_DESTINATION(CONVERT_ROW)},
      {EACH_CONDITION(COMPARE_ROW)},
      {EACH_CONDITION(TRAP_IF_ROW)},
      {EACH_CONDITION(BRANCH_ROW)},
      {EACH_BASE(LOAD_ROW)},
      {EACH_BASE(STORE_ROW)},
      {QUINTET_EACH_SIZE(LABEL, select)},
      {QUINTET_EACH_SIZE(LABEL, put)},
      {&&real_pair_Move, &&real_pair_Add, &&real_pair_Sub, &&real_pair_Mul},
      &&load_vector, &&store_vector, &&kernel, &&mixed, &&general, &&run_wires, &&jump, &&jump_via,
      &&leave};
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
  EACH_DESTINATION(CONVERTS)
  EACH_CONDITION(CONDITIONALS)
  EACH_BASE(ACCESSES)
  QUINTET_EACH_SIZE(SIZED, )
  REAL_PAIR(Move) REAL_PAIR(Add) REAL_PAIR(Sub) REAL_PAIR(Mul)

load_vector:
  at = reach(*machine, *ip, read_as(OP.a.type, ip->a), OP.lanes * size_of(OP.d.type), kNoPlainLoad,
             ip->b);
  if (at == nullptr) goto general;
  std::memmove(ip->d, at, OP.lanes * size_of(OP.d.type));
  NEXT;

store_vector:
  at = reach(*machine, *ip, read_as(OP.a.type, ip->a), OP.lanes * size_of(OP.b.type), kNoPlainStore,
             ip->d);
  if (at == nullptr) goto general;
  std::memmove(at, ip->b, OP.lanes * size_of(OP.b.type));
  NEXT;

kernel:
  reinterpret_cast<Kernel>(ip->extra)(ip->d, ip->a, ip->b, OP.lanes);
  NEXT;

mixed:
  write_as(OP.d.type, ip->d,
           compute(OP.opcode, OP.a.type, read_as(OP.a.type, ip->a), read_as(OP.b.type, ip->b)));
  NEXT;

general:
  SAVE;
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
jump_via:
  if (uop::Node* const target = find_target(*node, read_as(static_cast<Type>(ip->extra), ip->d))) {
    ++node->times_taken;
    ENTER(target);
  }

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
  dispatch(nullptr, nullptr, nullptr, &table);
  return *table;
}

void observe(ThreadedNode& node, u32 op, const Machine& machine) {
  const uop::Op& access = node.block.ops[op];
  const Instruction& in = node.code[op];
  const bool stores = access.opcode == Opcode::Store;
  reach(machine, in, machine.get(access.a),
        access.lanes * size_of(stores ? access.b.type : access.d.type), kNoPlainLoad,
        stores ? in.d : in.b);
}

Pause resume(Frame& frame, uop::Guest& guest, uop::WireRunner* wires) {
  return dispatch(&frame, &guest, wires, nullptr);
}

}  // namespace quintet::interp
