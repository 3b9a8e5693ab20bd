#include "frontends/pru/instruction.h"
#include "frontends/pru/opcodes.h"

namespace quintet::pru {
namespace {

using namespace opcode;

u32 word(u32 opcode, u32 types, u32 field) { return opcode << 24 | types << 16 | field; }
u32 field(Operand operand) { return u32{operand.base} << 8 | operand.value; }
u32 type(Operand operand) { return static_cast<u32>(operand.kind); }
u32 bit_if_variable(Operand operand, u32 bit) { return operand.is_variable() ? bit : 0; }
u32 both_bytes(const Instruction& in) { return u32{in.x.value} << 8 | in.y.value; }

Encoded one_word(u32 opcode, u32 types, u32 field) { return {{word(opcode, types, field)}, 1}; }

Encoded one_operand(u32 opcode, Operand operand) {
  return one_word(opcode, type(operand) << 6, field(operand));
}

Encoded two_words(u32 opcode, const Instruction& in) {
  const u32 types = type(in.x) << 6 | type(in.y) << 4 | type(in.z) << 2;
  return {{word(opcode, types, field(in.x)), field(in.z) << 16 | field(in.y)}, 2};
}

Encoded encode_set(const Instruction& in) {
  if (in.x.is_element() || in.y.is_element()) return two_words(kSetLong, in);
  return one_word(in.y.is_constant() ? kSetConstant : kSetVariable, in.x.value, in.y.value);
}

Encoded encode_output(const Instruction& in) {
  const u32 first = kFirstOutput + static_cast<u32>(in.device) * kOutputForms;
  if (in.y.is_element()) {
    const u32 form = in.x.is_constant() ? kElementAtConstant : kElementAtVariable;
    return one_word(first + form, in.x.value, field(in.y));
  }
  const u32 types =
      bit_if_variable(in.x, kFirstIsVariable) | bit_if_variable(in.y, kSecondIsVariable);
  return one_word(first + kPlainValue, types, both_bytes(in));
}

Encoded encode_arithmetic(const Instruction& in) {
  const auto index = static_cast<u32>(in.arithmetic);
  const u32 short_form = kFirstArithmetic + index / kPairsInRow * 16 + index % kPairsInRow * 2;
  if (in.x.is_element() || in.y.is_element() || in.y.value > 0xFF) {
    return two_words(short_form + 1, in);
  }
  const u32 types = kFirstIsVariable | bit_if_variable(in.y, kSecondIsVariable);
  return one_word(short_form, types, both_bytes(in));
}

}  // namespace

Encoded encode(const Instruction& in) {
  switch (in.verb) {
    case Verb::Set: return encode_set(in);
    case Verb::Output: return encode_output(in);
    case Verb::Arithmetic: return encode_arithmetic(in);
    case Verb::Declare:
      return one_word(kDeclare, bit_if_variable(in.y, kFirstIsVariable), both_bytes(in));
    case Verb::Wait: return one_operand(kWait, in.x);
    case Verb::WaitFinely: return two_words(kWaitFinely, in);
    case Verb::Goto: return one_operand(kGoto, in.z);
    case Verb::If: return two_words(kFirstIf + static_cast<u32>(in.relation), in);
    case Verb::Get: return one_operand(kGet, in.x);
    case Verb::Halt: return one_word(kHalt, 0, 0);
    case Verb::Nop: break;
  }
  return one_word(kNop, 0, 0);
}

}  // namespace quintet::pru
