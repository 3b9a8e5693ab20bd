#include "jit/wires/words.h"

#include <cstdlib>

namespace quintet::jit::wires {
namespace {

// How many of the first lanes one move can fetch: neighbours in a word, or one bit repeated.
u32 piece_length(std::span<const Lane> lanes) {
  const bool repeats = lanes.size() > 1 && lanes[1] == lanes[0];
  u32 length = 1;
  while (length < lanes.size() &&
         (repeats ? lanes[length] == lanes[0] : lanes[length].follows(lanes[length - 1]))) {
    ++length;
  }
  return length;
}

}  // namespace

Value Words::shifted_left(Value word, int places) {
  if (places == 0) return word;
  return binary(places > 0 ? Opcode::Shl : Opcode::Shr, word, constant(std::abs(places)));
}

// Cancels (a ^ b) ^ a to b. That is what reduces an adder's last XORs to the plain sum, and a
// multiplexer whose choice is constant to one of its operands.
Value Words::exclusive_or(Value a, Value b) {
  if (a == b) return constant(0);
  for (const auto& [sum, other] : {std::pair{a, b}, std::pair{b, a}}) {
    const Inst& inst = builder_[sum];
    if (inst.opcode != Opcode::Xor) continue;
    if (inst.args[0] == other) return inst.args[1];
    if (inst.args[1] == other) return inst.args[0];
  }
  return binary(Opcode::Xor, std::min(a, b), std::max(a, b));
}

Value Words::gate(uop::TruthTable table, Value a, Value b) {
  if (a == b) table = uop::with_equal_operands(table);
  const auto is_uniform = [](std::optional<u64> bits) { return bits == 0U || bits == ~0U; };
  if (const auto bits = builder_.known(a); is_uniform(bits)) {
    table = uop::with_first(table, bits != 0U);
  }
  if (const auto bits = builder_.known(b); is_uniform(bits)) {
    table = uop::with_second(table, bits != 0U);
  }

  const uop::GateForm form = uop::form_of(table);
  using enum uop::GateForm::Shape;
  switch (form.shape) {
    case Zero: return constant(form.invert ? ~0U : 0);
    case First: return inverted_if(form.invert, a);
    case Second: return inverted_if(form.invert, b);
    case Xor: return inverted_if(form.invert, exclusive_or(a, b));
    case And: break;
  }
  if (form.invert_a && form.invert_b) return inverted_if(!form.invert, binary(Opcode::Or, a, b));
  if (form.invert_a) std::swap(a, b);
  const Opcode opcode = form.invert_a || form.invert_b ? Opcode::AndNot : Opcode::And;
  return inverted_if(form.invert, binary(opcode, a, b));
}

Lane Words::lane(Value word, u32 place) const {
  const Inst& inst = builder_[word];
  if (inst.opcode == Opcode::Const) return Lane::constant((inst.number >> place & 1) != 0);
  return {word, static_cast<u8>(place)};
}

// The result stays in an operand's place. Gates that treat each bit of two words alike then come
// to one instruction, which the builder shares, even if they form no loop.
Lane Words::gate(uop::TruthTable table, Lane a, Lane b) {
  if (a.is_constant() && b.is_constant()) {
    return Lane::constant(uop::apply_table(table, a.place != 0, b.place != 0));
  }
  const u8 place = a.is_constant()   ? b.place
                   : b.is_constant() ? a.place
                                     : std::min(a.place, b.place);
  const auto aligned = [&](Lane operand) {
    if (operand.is_constant()) return constant(operand.place != 0 ? ~0U : 0);
    return shifted_left(operand.word, place - operand.place);
  };
  const Value x = aligned(a), y = aligned(b);
  return lane(gate(table, x, y), place);
}

Value Words::gather(std::span<const Lane> lanes) { return gather(lanes, low_bits(lanes.size())); }
Value Words::number(std::span<const Lane> lanes) { return gather(lanes, ~0U); }

Value Words::gather(std::span<const Lane> lanes, u32 cared_for) {
  Value result = kNoValue;
  u32 ones = 0;
  for (u32 at = 0, length = 0; at < lanes.size(); at += length) {
    length = piece_length(lanes.subspan(at));
    const Lane first = lanes[at];
    const u32 mask = low_bits(length) << at;
    if (first.is_constant()) {
      ones |= first.place != 0 ? mask : 0;
      continue;
    }
    Value piece = kNoValue;
    if (length > 1 && lanes[at + 1] == first) {
      const Value in_sign = shifted_left(first.word, static_cast<int>(kLanes - 1) - first.place);
      piece = builder_.binary_with(Opcode::Shr, Type::I32, in_sign, kLanes - 1);
    } else {
      piece = shifted_left(first.word, static_cast<int>(at) - first.place);
    }
    if ((builder_[piece].ones & cared_for & ~mask) != 0) {
      piece = binary(Opcode::And, piece, constant(mask));
    }
    result = result == kNoValue ? piece : binary(Opcode::Or, result, piece);
  }
  if (result == kNoValue) return constant(ones == cared_for ? ~0U : ones);
  return ones == 0 ? result : binary(Opcode::Or, result, constant(ones));
}

u32 Words::count_pieces(std::span<const Lane> lanes) {
  u32 pieces = 0;
  for (; !lanes.empty(); lanes = lanes.subspan(piece_length(lanes))) {
    if (!lanes[0].is_constant()) ++pieces;
  }
  return pieces;
}

}  // namespace quintet::jit::wires
