#include "interp/wire_interpreter.h"

#include <algorithm>

#include "uop/wire_folding.h"

namespace quintet::interp {

using uop::kNumber;
using uop::kOne;
using uop::kSecret;
using uop::kUnknown;
using uop::Literal;
using uop::slot_of;
using uop::WireFault;
using uop::WireOp;
using uop::WireOpcode;

namespace {

u8 union_of(Bytes tags) {
  u64 flags = 0;
  for (; tags.size() >= 8; tags = tags.subspan(8)) flags |= load_unaligned<u64>(tags.data());
  for (const u8 tag : tags) flags |= tag;
  for (const int shift : {32, 16, 8}) flags |= flags >> shift;
  return static_cast<u8>(flags);
}

}  // namespace

WireInterpreter::WireInterpreter(const uop::Guest& guest, uop::WireState& state)
    : guest_(guest), state_(state), tags_(state.tags()), numbers_(state.numbers()) {}

void WireInterpreter::run(u32 first, u32 end) {
  const WireOp* ops = state_.code().ops.data();
  base_ = state_.registers().base;
  try {
    for (at_ = first; (at_ = run_plain_ops(at_, end)) != end;) {
      const u32 next = run_secret_gates(at_, end);
      if (next == at_) step(ops[at_]);
      at_ = std::max(next, at_ + 1);
    }
  } catch (Error& error) {
    throw uop::PartialStep(std::move(error), at_ - first);
  }
}

// Nearly every op is a gate or a one-wire copy on bits in the clear. This runs those with its state
// in registers, and returns the index of the first op that is anything else.
u32 WireInterpreter::run_plain_ops(u32 first, u32 end) {
  const WireOp* const ops = state_.code().ops.data();
  u8* const tags = tags_;
  const u32 base = base_, extent = state_.extent();
  uop::GateCounts counts = state_.counts;
  const WireOp* op = ops + first;
  for (; op != ops + end; ++op) {
    const u32 d = base + op->d, a = base + op->a, b = base + op->b;
    if (op->opcode == WireOpcode::Gate) {
      if (std::max({d, a, b}) >= extent) [[unlikely]]
        break;
      const u32 x = tags[a], y = tags[b], table = op->detail;
      if ((x | y) <= kOne) [[likely]] {
        tags[d] = table >> (x + 2 * y) & 1;
        continue;
      }
      if ((x | y) > (kUnknown | kOne)) [[unlikely]]
        break;
      tags[d] = kUnknown | (table >> ((x & kOne) + 2 * (y & kOne)) & 1);
      ++counts.all;
      counts.non_xor += table != uop::kXorTable ? 1 : 0;
    } else if (op->opcode == WireOpcode::Copy && op->b == 1) {
      if (d >= extent || a >= extent || tags[a] > (kUnknown | kOne)) break;
      tags[d] = tags[a];
    } else {
      break;
    }
  }
  state_.counts = counts;
  return static_cast<u32>(op - ops);
}

// A domain may run gates between two secrets by itself, and faster than through a call for each.
u32 WireInterpreter::run_secret_gates(u32 first, u32 end) {
  const std::span<const WireOp> ops = std::span(state_.code().ops).subspan(first, end - first);
  if (state_.domain() == nullptr || ops[0].opcode != WireOpcode::Gate) return first;
  return first + state_.domain()->run_secret_gates(ops, state_);
}

void WireInterpreter::step(const WireOp& op) {
  const u32 d = base_ + op.d, a = base_ + op.a, b = base_ + op.b;
  using enum WireOpcode;
  switch (op.opcode) {
    case Nop: return;
    case Gate: return gate(op);
    case Const:
      if (op.a > 1) return set_number(d, op.a);
      tags_[in_table(d)] = static_cast<u8>(op.a);
      return;
    case Clear:
      if (op.b != 0) std::memset(tags_ + in_table(d, op.b), 0, op.b);
      return;
    case Copy: return copy(d, a, op.b);
    case Load: return copy(d, known_number(a), op.b);
    case Store: return copy(known_number(d), a, op.b);
    case Pointer: return set_number(d, known_number(d) + base_);
    case Add:
    case Sub:
    case Mul: {
      const u32 x = known_number(a), y = known_number(b);
      if (op.opcode == Mul) return set_number(d, x * y);
      return set_number(d, op.opcode == Add ? x + y : x - y);
    }
    case Split: return split(op);
    case Join: return join(op);
    case Test: state_.registers().condition = known_bit(a) ? 1 : 0; return;
    case Input: return input(op, known_word(a));
    case InputAt: return input(op, op.a);
    case Output: return output(op);
  }
}

void WireInterpreter::gate(const WireOp& op) {
  const u32 a = base_ + op.a, b = base_ + op.b;
  const u8 x = bit_tag(a), y = bit_tag(b);
  const u32 d = in_table(base_ + op.d);
  uop::TruthTable table = op.detail;
  if ((x & kSecret) == 0) table = uop::with_first(table, (x & kOne) != 0);
  if ((y & kSecret) == 0) table = uop::with_second(table, (y & kOne) != 0);
  if (((x | y) & kUnknown) == 0) {
    tags_[d] = table & kOne;
    return;
  }
  secret_gate(a == b ? uop::with_equal_operands(table) : table, d, a, b);
  ++state_.counts.all;
  if (op.detail != uop::kXorTable) ++state_.counts.non_xor;
}

// The table reads no operand but a secret one.
void WireInterpreter::secret_gate(u8 table, u32 d, u32 a, u32 b) {
  const uop::GateForm form = uop::form_of(table);
  const Literal x = Literal::of(slot_of(a), form.invert_a);
  const Literal y = Literal::of(slot_of(b), form.invert_b);
  uop::SecretDomain* domain = state_.domain();
  using enum uop::GateForm::Shape;
  switch (form.shape) {
    case Zero: tags_[d] = kUnknown | (form.invert ? kOne : 0); return;
    case First: domain->assign(slot_of(d), x ^ form.invert); break;
    case Second: domain->assign(slot_of(d), y ^ form.invert); break;
    case Xor: domain->xor_gate(slot_of(d), x ^ form.invert, y); break;
    case And:
      domain->and_gate(slot_of(d), x, y);
      if (form.invert) domain->assign(slot_of(d), ~Literal::of(slot_of(d)));
      break;
  }
  tags_[d] = uop::kSecretTag;
}

void WireInterpreter::copy(u32 to, u32 from, u32 count) {
  if (count == 0) return;
  in_table(from, count);
  in_table(to, count);
  u8* const tags = tags_;
  const u8 flags = union_of({tags + from, count});

  if (to - from >= count && (flags & (kSecret | kNumber)) == 0) {
    std::memmove(tags + to, tags + from, count);
    return;
  }
  for (u32 i = 0; i < count; ++i) {
    tags[to + i] = tags[from + i];
    if (tags[to + i] == kNumber) numbers_[to + i] = numbers_[from + i];
  }
  if ((flags & kSecret) != 0) state_.domain()->copy(slot_of(to), slot_of(from), count);
}

void WireInterpreter::split(const WireOp& op) {
  u32 value = known_number(base_ + op.a);
  const std::span<const u32> list = state_.code().list(op);
  for (const u32 offset : list) in_table(base_ + offset);
  u8* const tags = tags_;
  const u32 base = base_;
  for (const u32 offset : list) {
    tags[base + offset] = value & 1;
    value >>= 1;
  }
}

void WireInterpreter::join(const WireOp& op) {
  u32 value = 0, weight = 1;
  for (const u32 offset : state_.code().list(op)) {
    value |= known_bit(base_ + offset) ? weight : 0;
    weight <<= 1;
  }
  set_number(base_ + op.d, value);
}

void WireInterpreter::input(const WireOp& op, u64 offset) {
  const u32 first = in_table(base_ + op.d, op.b);
  const auto party = static_cast<uop::Party>(op.detail);
  state_.reads(party).mark(offset, op.b);
  if (uop::SecretDomain* domain = state_.domain()) {
    domain->input(party, offset, slot_of(first), op.b);
    std::memset(tags_ + first, uop::kSecretTag, op.b);
    return;
  }
  for (u32 i = 0; i < op.b; ++i) {
    tags_[first + i] = kUnknown | (state_.input_bit(party, offset + i) ? kOne : 0);
  }
}

void WireInterpreter::output(const WireOp& op) {
  const u32 first = in_table(base_ + op.a, op.b);
  std::array<Literal, uop::kWordWires> bits;
  u32 word = 0;
  for (u32 i = 0; i < op.b; ++i) {
    const u8 tag = bit_tag(first + i);
    bits[i] = (tag & kSecret) != 0 ? Literal::of(slot_of(first + i))
                                   : Literal::constant((tag & kOne) != 0);
    word |= static_cast<u32>(tag & kOne) << i;
  }
  if (!state_.admit_output()) trap(WireFault::TooManyOutputs, first);
  const auto audience = static_cast<uop::Audience>(op.detail);
  if (state_.domain() == nullptr) return state_.append_output(audience, word);
  state_.domain()->output(audience, std::span(bits).first(op.b));
}

inline u32 WireInterpreter::in_table(u32 first, u32 count) {
  const u64 end = u64{first} + count;
  if (end > state_.extent()) [[unlikely]] {
    if (const auto fault = state_.reach(end)) {
      trap(*fault,
           *fault == WireFault::OutOfRange ? std::max(first, state_.most_wires()) : end - 1);
    }
  }
  return first;
}

inline u32 WireInterpreter::known_number(u32 wire) {
  const u8 tag = tags_[in_table(wire)];
  if ((tag & kUnknown) != 0) trap(WireFault::NotKnown, wire);
  return tag == kNumber ? numbers_[wire] : tag;
}

inline bool WireInterpreter::known_bit(u32 wire) {
  const u32 value = known_number(wire);
  if (value > 1) trap(WireFault::NotABit, wire, value);
  return value != 0;
}

u32 WireInterpreter::known_word(u32 first) {
  const Bytes tags(tags_ + in_table(first, uop::kWordWires), uop::kWordWires);
  u32 word = 0;
  if (union_of(tags) > kOne) {
    for (u32 i = 0; i < uop::kWordWires; ++i) word |= u32{known_bit(first + i)} << i;
    return word;
  }
  // One multiplication moves the low bits of eight bytes into the top byte.
  constexpr u64 kGatherer = 0x0102'0408'1020'4080;
  for (u32 i = 0; i < uop::kWordWires; i += 8)
    word |= (load_unaligned<u64>(&tags[i]) * kGatherer >> 56) << i;
  return word;
}

inline u8 WireInterpreter::bit_tag(u32 wire) {
  const u8 tag = tags_[in_table(wire)];
  return tag == kNumber ? static_cast<u8>(known_bit(wire)) : tag;
}

inline void WireInterpreter::set_number(u32 wire, u32 value) {
  tags_[in_table(wire)] = kNumber;
  numbers_[wire] = value;
}

void WireInterpreter::trap(WireFault fault, u64 wire, u64 value) const {
  throw guest_.explain({static_cast<u32>(fault), at_, wire, value});
}

}  // namespace quintet::interp
