#include "frontends/pru/instruction.h"
#include "frontends/pru/opcodes.h"

namespace quintet::pru {
namespace {

using namespace opcode;

// An instruction's words, cut into fields.
struct Fields {
  u32 first, second;

  u32 opcode() const { return first >> 24; }
  u32 types() const { return first >> 16 & 0xFF; }
  u32 high() const { return first >> 8 & 0xFF; }
  u32 low() const { return first & 0xFF; }

  Operand x() const { return wide(types() >> 6, first); }
  Operand y() const { return wide(types() >> 4, second); }
  Operand z() const { return wide(types() >> 2, second >> 16); }
  Operand narrow(u32 byte, u32 variable_bit) const {
    return (types() & variable_bit) != 0 ? Operand::variable(byte) : Operand::constant(byte);
  }

  static Operand wide(u32 type, u32 field) {
    switch (static_cast<Operand::Kind>(type & 3)) {
      case Operand::Kind::Constant: return Operand::constant(field);
      case Operand::Kind::Variable: return Operand::variable(field);
      case Operand::Kind::Element: return Operand::element(field >> 8, field);
      default: return {Operand::Kind::Undefined};
    }
  }
};

constexpr std::string_view kUnknownOpcode = "no instruction has this opcode";

Decoded decode_output(Fields f) {
  const u32 row = f.opcode() - kFirstOutput;
  Instruction in{.verb = Verb::Output, .device = static_cast<Device>(row / kOutputForms)};
  if (row % kOutputForms == kPlainValue) {
    in.x = f.narrow(f.high(), kFirstIsVariable);
    in.y = f.narrow(f.low(), kSecondIsVariable);
  } else {
    in.x = row % kOutputForms == kElementAtConstant ? Operand::constant(f.types())
                                                    : Operand::variable(f.types());
    in.y = Operand::element(f.high(), f.low());
  }
  return {in};
}

Decoded decode_arithmetic(Fields f) {
  const u32 place = f.opcode() - kFirstArithmetic;
  const u32 pair = place % 16 / 2;
  if (pair >= kPairsInRow) return {.flaw = kUnknownOpcode};
  const bool is_long = place % 2 != 0;
  return {{.verb = Verb::Arithmetic,
           .x = is_long ? f.x() : Operand::variable(f.high()),
           .y = is_long ? f.y() : f.narrow(f.low(), kSecondIsVariable),
           .arithmetic = static_cast<Arithmetic>(place / 16 * kPairsInRow + pair)},
          is_long ? 2U : 1U};
}

Decoded decode_long_set(Fields f) {
  // The original compiler writes the types of `SET V, Arr[V]` one bit too far to the right.
  constexpr u32 kMisplacedTypes = 0x30;
  if ((f.types() & 0xF0) == kMisplacedTypes) {
    return {{Verb::Set, Operand::variable(f.first), Operand::element(f.second >> 8, f.second)}, 2};
  }
  return {{Verb::Set, f.x(), f.y()}, 2};
}

Decoded decode_fields(Fields f) {
  const u32 code = f.opcode();
  if (code >= kFirstOutput && code <= kLastOutput) return decode_output(f);
  if (code >= kFirstArithmetic && code <= kLastArithmetic) return decode_arithmetic(f);
  if (code >= kFirstIf && code <= kLastIf) {
    const auto relation = static_cast<Relation>(code - kFirstIf);
    return {{.verb = Verb::If, .x = f.x(), .y = f.y(), .z = f.z(), .relation = relation}, 2};
  }
  switch (code) {
    case kNop: return {{Verb::Nop}};
    case kSetConstant:
      return {{Verb::Set, Operand::variable(f.types()), Operand::constant(f.first)}};
    case kSetVariable:
      return {{Verb::Set, Operand::variable(f.types()), Operand::variable(f.low())}};
    case kSetLong: return decode_long_set(f);
    case kDeclare:
      return {{Verb::Declare, Operand::variable(f.high()), f.narrow(f.low(), kFirstIsVariable)}};
    case kWait: return {{Verb::Wait, f.x()}};
    case kWaitFinely: return {{Verb::WaitFinely, f.x(), Operand::constant(f.second)}, 2};
    case kGoto: return {{.verb = Verb::Goto, .z = f.x()}};
    case kGet: return {{Verb::Get, f.x()}};
    case kHalt: return {{Verb::Halt}};
    default: return {.flaw = kUnknownOpcode};
  }
}

std::string_view flaw_in_reading(Operand operand) {
  if (operand.kind == Operand::Kind::Undefined) return "operand type 3 is not defined";
  if (operand.is_constant()) return {};
  if (operand.value == kPinBase) return "address 240 cannot be read";
  if (operand.base > kPinBase) return "no array can be based above address 240";
  return {};
}

std::string_view flaw_in(const Instruction& in) {
  if (in.stores()) {
    if (in.x.is_constant()) return "a constant cannot be a destination";
    if ((in.x.is_element() ? in.x.base : in.x.value) >= kCellCount) {
      return "addresses 240 to 255 cannot be stored to";
    }
  }
  for (const Operand operand : {in.x, in.y, in.z}) {
    if (const std::string_view flaw = flaw_in_reading(operand); !flaw.empty()) return flaw;
  }
  return {};
}

}  // namespace

Decoded decode(std::span<const u32> words) {
  Decoded decoded = decode_fields({words[0], words.size() > 1 ? words[1] : 0});
  if (decoded.size > words.size()) return {.flaw = "the instruction's second word is missing"};
  if (decoded.flaw.empty()) decoded.flaw = flaw_in(decoded.instruction);
  return decoded;
}

}  // namespace quintet::pru
