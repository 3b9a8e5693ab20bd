#include <fmt/format.h>

#include "frontends/pru/instruction.h"

namespace quintet::pru {
namespace {

std::string spell_cell(u32 address) {
  return address > kPinBase ? fmt::format("DIO[{}]", address - kPinBase - 1)
                            : fmt::format("@{}", address);
}

std::string spell(Operand operand) {
  if (operand.is_constant()) return std::to_string(operand.value);
  if (operand.is_variable()) return spell_cell(operand.value);
  return operand.base == kPinBase ? fmt::format("DIO[{}]", spell_cell(operand.value))
                                  : fmt::format("@{}[{}]", operand.base, spell_cell(operand.value));
}

}  // namespace

std::string spell(const Instruction& in) {
  const std::string x = spell(in.x);
  const std::string y = spell(in.y);
  switch (in.verb) {
    case Verb::Set: return fmt::format("SET {}, {}", x, y);
    case Verb::Output: return fmt::format("SET {}[{}], {}", name_in(kDeviceNames, in.device), x, y);
    case Verb::Declare: return fmt::format("SET {}[], {}", x, y);
    case Verb::Arithmetic:
      return fmt::format("{} {}, {}", name_in(kArithmeticNames, in.arithmetic), x, y);
    case Verb::Wait: return fmt::format("WAIT {}", x);
    case Verb::WaitFinely:
      return in.x.is_constant() && in.y.value < 1000 ? fmt::format("WAIT {}.{:03}", x, in.y.value)
                                                     : fmt::format("WAIT {} + {} us", x, y);
    case Verb::Goto: return fmt::format("GOTO {}", spell(in.z));
    case Verb::If:
      return fmt::format("IF ({} {} {}) GOTO {}", x, name_in(kRelationNames, in.relation), y,
                         spell(in.z));
    case Verb::Get: return fmt::format("GET {}", x);
    case Verb::Halt: return "HALT";
    case Verb::Nop: break;
  }
  return "NOP";
}

std::string describe_flaw(std::span<const u32> words) {
  return fmt::format("{:08X}: {}", words[0], decode(words).flaw);
}

std::string describe_bad_target(i32 target, size_t script_size) {
  return fmt::format("jump to word {}, but the script ends at word {}", target, script_size);
}

}  // namespace quintet::pru
