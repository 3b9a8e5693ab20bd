#include "jit/ir/builder.h"

#include <algorithm>
#include <bit>

namespace quintet::jit {
namespace {

constexpr size_t kFirstTableSize = 256;
constexpr Value kValuesBetweenCheckpoints = 4096;

// Two guards are the same if their tests are: after the first, the second cannot fail.
u64 number_to_compare(const Inst& inst) { return inst.opcode == Opcode::Guard ? 0 : inst.number; }

bool same(const Inst& a, const Inst& b) {
  return a.opcode == b.opcode && a.kind == b.kind && a.type == b.type && a.cond == b.cond &&
         a.args == b.args && number_to_compare(a) == number_to_compare(b);
}

size_t hash(const Inst& inst) {
  constexpr u64 kOdd = 0x9E37'79B9'7F4A'7C15;
  u64 mixed = (number_to_compare(inst) ^ static_cast<u64>(inst.opcode) << 56) * kOdd;
  mixed = (std::rotl(mixed, 32) ^ inst.args[0] ^ u64{inst.args[1]} << 24) * kOdd;
  mixed = (std::rotl(mixed, 32) ^ inst.args[2] ^ u64{inst.args[3]} << 24) * kOdd;
  return mixed >> 32;
}

Inst testing(Opcode opcode, Kind kind, Test test, Value c = kNoValue, Value d = kNoValue) {
  return {.opcode = opcode,
          .kind = kind,
          .type = test.type,
          .cond = test.cond,
          .args = {test.a, test.b, c, d}};
}

}  // namespace

Builder::Builder(Optimisations optimisations, const Checkpoint* checkpoint)
    : optimisations_(optimisations), checkpoint_(checkpoint), table_(kFirstTableSize) {
  function_.insts.reserve(kFirstTableSize);
  function_.insts.push_back({.opcode = Opcode::Base, .kind = Kind::Int});
}

Builder::Builder(Function function, Optimisations optimisations, const Checkpoint* checkpoint)
    : function_(std::move(function)),
      optimisations_(optimisations),
      checkpoint_(checkpoint),
      table_(kFirstTableSize) {
  for (Value value = base_; value < function_.insts.size(); ++value) {
    if (known(value)) slot_for(function_[value]) = value;
  }
}

Value Builder::append(const Inst& inst, BlockId block) {
  const auto value = static_cast<Value>(function_.insts.size());
  if (value % kValuesBetweenCheckpoints == 0 && checkpoint_ != nullptr) (*checkpoint_)();
  Inst& added = function_.insts.emplace_back(inst);
  added.block = block;
  if (added.kind == Kind::Int && added.opcode != Opcode::Phi) added.ones = possible_ones(added);
  const Effect effect = effect_of(added.opcode);
  if (effect != Effect::Floating && effect != Effect::Ends) {
    function_.blocks[block].code.push_back(value);
  }
  return value;
}

Value& Builder::slot_for(const Inst& inst) {
  if (2 * table_used_ > table_.size()) {
    const Vector<Value> old = std::exchange(table_, Vector<Value>(4 * table_.size()));
    table_used_ = 0;
    for (const Value value : old) {
      if (value != kNoValue) slot_for(function_[value]) = value;
    }
  }
  for (size_t at = hash(inst);; ++at) {
    Value& slot = table_[at & (table_.size() - 1)];
    if (slot == kNoValue) ++table_used_;
    if (slot == kNoValue || same(function_[slot], inst)) return slot;
  }
}

Value Builder::intern(const Inst& inst) {
  BlockId block = inst.opcode == Opcode::Const ? 0 : current_;
  if (block != 0 && !preheaders_.empty() && may(Optimisation::CodeMotion)) {
    const size_t level = outermost_with({inst.args[0], inst.args[1], inst.args[2], inst.args[3]});
    if (level < preheaders_.size() &&
        function_.blocks[preheaders_[level]].frequency <= function_.blocks[block].frequency) {
      block = preheaders_[level];
    }
  }
  if (inst.opcode != Opcode::Const && !may(Optimisation::ValueNumbering))
    return append(inst, block);
  Value& slot = slot_for(inst);
  if (slot == kNoValue || !dominates(function_[slot].block, block)) slot = append(inst, block);
  return slot;
}

Value Builder::integer(u64 number) { return intern({.kind = Kind::Int, .number = number}); }
Value Builder::real(u64 bits) { return intern({.kind = Kind::Real, .number = bits}); }

Value Builder::vector(Bytes bytes) {
  if (bytes.size() == size_of(Kind::Real)) return real(load_unaligned<u64>(bytes.data()));
  const u64 offset = function_.constants.size();
  function_.constants.insert(function_.constants.end(), bytes.begin(), bytes.end());
  return append({.kind = vector_of(bytes.size()), .number = offset}, 0);
}

Value Builder::unary(Opcode opcode, Type type, Value a) {
  if (const Value folded = fold_unary(opcode, type, a)) return folded;
  Kind kind = function_[a].kind;
  if (opcode == Opcode::ToReal || opcode == Opcode::FromBits) kind = Kind::Real;
  if (opcode == Opcode::ToInt || opcode == Opcode::Bits) kind = Kind::Int;
  const Inst inst{.opcode = opcode, .kind = kind, .type = type, .args = {a}};
  // Most users look through a Canon, so sharing one could move it from a cold path to a hot one.
  return opcode == Opcode::Canon ? append(inst, current_) : intern(inst);
}

Value Builder::binary(Opcode opcode, Type type, Value a, Value b) {
  const Kind kind = function_[a].kind;
  if (kind == Kind::Int) return integer_op(opcode, type, a, b);
  if (opcode == Opcode::And && may(Optimisation::Algebra)) {
    if (const Value shifted = as_unsigned_shift(a, b)) return shifted;
  }
  if (is_float(type) && (opcode <= Opcode::Div || opcode == Opcode::Min || opcode == Opcode::Max)) {
    a = without_canon(a);
    b = without_canon(b);
  }
  return intern({.opcode = opcode, .kind = kind, .type = type, .args = {a, b}});
}

Value Builder::unshared_sum(Value a, u64 b) {
  return append(
      {.opcode = Opcode::Add, .kind = Kind::Int, .type = Type::U32, .args = {a, integer(b)}},
      current_);
}

Value Builder::repeat(Inst model, const std::array<Value, 4>& args) {
  model.args = args;
  const bool is_integer = model.kind == Kind::Int;
  if (is_integer && model.opcode >= Opcode::Add && model.opcode <= Opcode::Shr) {
    return binary(model.opcode, model.type, args[0], args[1]);
  }
  if (model.opcode == Opcode::Extend) return extend(model.type, args[0]);
  return effect_of(model.opcode) == Effect::Pure ? intern(model) : append(model, current_);
}

Value Builder::ternary(u8 table, Value a, Value b, Value c) {
  return intern(
      {.opcode = Opcode::Ternary, .kind = function_[a].kind, .args = {a, b, c}, .number = table});
}

Value Builder::compare(Test test) {
  if (const std::optional<bool> outcome = decide(test)) return integer(*outcome ? 1 : 0);
  return intern(testing(Opcode::Compare, Kind::Int, test));
}

Value Builder::select(Test test, Value if_holds, Value otherwise) {
  if (if_holds == otherwise) return if_holds;
  if (const std::optional<bool> outcome = decide(test)) return *outcome ? if_holds : otherwise;
  return intern(testing(Opcode::Select, function_[if_holds].kind, test, if_holds, otherwise));
}

Address Builder::simplified(Address address) {
  const std::optional<u64> index = address.index == kNoValue ? std::nullopt : known(address.index);
  if (!index || *index > low_bits(31)) return address;
  const i64 sum = address.displacement + static_cast<i64>(*index * address.scale);
  return sum == static_cast<i32>(sum) ? Address{address.base, static_cast<i32>(sum)} : address;
}

Value Builder::load(Kind kind, Type type, Address from, bool speculable) {
  if (type == Type::U24) {
    // One wider load could not be forwarded from the two stores that wrote it.
    const Value low = load(kind, Type::U16, from, speculable);
    from.displacement += 2;
    const Value high =
        binary_with(Opcode::Shl, Type::U32, load(kind, Type::U8, from, speculable), 16);
    return binary(Opcode::Or, Type::U32, high, low);
  }
  from = simplified(from);
  return append({.opcode = Opcode::Load,
                 .kind = kind,
                 .type = type,
                 .scale = from.scale,
                 .speculable = speculable,
                 .args = {from.base, from.index},
                 .number = static_cast<u64>(i64{from.displacement})},
                current_);
}

void Builder::store(Type type, Address to, Value value) {
  if (type == Type::U24) {
    store(Type::U16, to, value);
    to.displacement += 2;
    return store(Type::U8, to, binary_with(Opcode::Shr, Type::U32, value, 16));
  }
  to = simplified(to);
  if (function_[value].kind == Kind::Int) value = low_part(value, size_of(type));
  append({.opcode = Opcode::Store,
          .type = type,
          .scale = to.scale,
          .args = {to.base, to.index, value},
          .number = static_cast<u64>(i64{to.displacement})},
         current_);
}

Value Builder::call(const void* host_function, std::initializer_list<Value> args) {
  Inst inst{
      .opcode = Opcode::Call, .kind = Kind::Int, .number = reinterpret_cast<u64>(host_function)};
  std::copy(args.begin(), args.end(), inst.args.begin());
  if (args.size() != 0) inst.kind = function_[inst.args[0]].kind;
  return append(inst, current_);
}

u32 Builder::add_exit(SideExit exit) {
  for (SideExit::Write& write : exit.writes) {
    if (function_[write.value].kind != Kind::Int) continue;
    write.value = low_part(write.value, write.size);
  }
  function_.exits.push_back(std::move(exit));
  return static_cast<u32>(function_.exits.size() - 1);
}

Value Builder::guard(Test leave_if, u32 exit) { return guard_in(current_, leave_if, exit); }

Value Builder::guard_in(BlockId block, Test leave_if, u32 exit) {
  if (decide(leave_if) == false) return kNoValue;
  Inst inst = testing(Opcode::Guard, Kind::None, leave_if);
  inst.number = exit;
  Value& slot = slot_for(inst);
  if (slot != kNoValue && dominates(function_[slot].block, block)) return kNoValue;
  return slot = append(inst, block);
}

void Builder::end(const Inst& inst, BlockId first, BlockId second) {
  const Value terminator = append(inst, current_);
  function_.blocks[current_].terminator = terminator;
  function_.blocks[current_].successors = {first, second};
  for (const BlockId successor : {first, second}) {
    if (successor != kNoBlock) function_.blocks[successor].predecessors.push_back(current_);
  }
}

void Builder::leave(u32 exit) { end({.opcode = Opcode::Exit, .number = exit}, kNoBlock, kNoBlock); }
void Builder::jump(BlockId target) { end({.opcode = Opcode::Jump}, target, kNoBlock); }

void Builder::branch(Test test, BlockId if_holds, BlockId otherwise) {
  decide(test);
  end(testing(Opcode::Branch, Kind::None, test), if_holds, otherwise);
}

BlockId Builder::add_block(float frequency) {
  function_.blocks.emplace_back().frequency = frequency;
  return static_cast<BlockId>(function_.blocks.size() - 1);
}

void Builder::enter(BlockId block) {
  current_ = block;
  Vector<Block>& blocks = function_.blocks;
  if (block == 0 || blocks[block].dominator != kNoBlock) return;
  BlockId common = blocks[block].predecessors.front();
  for (const BlockId predecessor : blocks[block].predecessors) {
    while (!dominates(common, predecessor)) common = blocks[common].dominator;
  }
  blocks[block].dominator = common;
  blocks[block].depth = blocks[common].depth + 1;
}

bool Builder::dominates(BlockId first, BlockId second) const {
  if (first == 0) return true;
  const Vector<Block>& blocks = function_.blocks;
  while (blocks[second].depth > blocks[first].depth) second = blocks[second].dominator;
  return first == second;
}

Value Builder::phi(BlockId block, Kind kind, u64 ones) {
  const Value value = append(
      {.opcode = Opcode::Phi, .kind = kind, .number = function_.phi_inputs.size(), .ones = ones},
      block);
  function_.phi_inputs.emplace_back();
  function_.blocks[block].phis.push_back(value);
  return value;
}

void Builder::add_input(Value phi, Value input) {
  function_.phi_inputs[function_[phi].number].push_back(input);
}

void Builder::set_preheaders(std::span<const BlockId> preheaders) {
  preheaders_.assign(preheaders.begin(), preheaders.end());
}

// The values and the preheaders all dominate the current block, so their depths order them.
size_t Builder::outermost_with(std::initializer_list<Value> values) const {
  u32 depth = 0;
  for (const Value value : values) {
    depth = std::max(depth, function_.blocks[function_[value].block].depth);
  }
  size_t level = 0;
  while (level < preheaders_.size() && function_.blocks[preheaders_[level]].depth < depth) ++level;
  return level;
}

}  // namespace quintet::jit
