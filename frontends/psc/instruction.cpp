#include "frontends/psc/instruction.h"

#include <fmt/format.h>

namespace quintet::psc {

std::string Code::spell(const Instruction& instruction) const {
  std::string text(kMnemonics[static_cast<size_t>(instruction.mnemonic)]);
  const std::string_view signature = instruction.signature();
  for (size_t i = 0; i < signature.size(); ++i) {
    text += i == 0 ? " " : ", ";
    text += signature[i] == 'N'
                ? labels[instruction.label].name
                : fmt::format("{:0{}X}", instruction.operands[i], digits_of(signature[i]));
  }
  return text;
}

}  // namespace quintet::psc
