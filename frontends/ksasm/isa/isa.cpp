#include "frontends/ksasm/isa/isa.h"

#include <algorithm>

namespace quintet::ksasm {
namespace {

struct Spelling {
  Operation operation;
  std::string_view name;
  std::string_view alias;
};

constexpr Spelling kSpellings[] = {{Operation::Debug, "debug", ""},
                                   {Operation::DebugStr, "debugstr", ""},
#define QUINTET_ROW(name, mnemonic, alias) {Operation::name, mnemonic, alias},
                                   QUINTET_KSASM_OPCODES(QUINTET_ROW)
#undef QUINTET_ROW
};
static_assert(std::size(kSpellings) == 62);

bool spells(std::string_view word, std::string_view lower_case) {
  return std::equal(
      word.begin(), word.end(), lower_case.begin(), lower_case.end(),
      [](char c, char lower) { return (c >= 'A' && c <= 'Z' ? c + 32 : c) == lower; });
}

}  // namespace

std::string_view mnemonic(Operation operation) {
  const Spelling& spelling = *std::ranges::find(kSpellings, operation, &Spelling::operation);
  return spelling.alias.empty() ? spelling.name : spelling.alias;
}

std::optional<Operation> find_operation(std::string_view word) {
  if (word.empty()) return std::nullopt;
  for (const Spelling& spelling : kSpellings) {
    if (spells(word, spelling.name) || spells(word, spelling.alias)) return spelling.operation;
  }
  return std::nullopt;
}

std::vector<std::string_view> all_mnemonics() {
  std::vector<std::string_view> names;
  for (const Spelling& spelling : kSpellings) {
    names.push_back(spelling.name);
    if (!spelling.alias.empty()) names.push_back(spelling.alias);
  }
  return names;
}

std::optional<DataType> find_type(std::string_view word) {
  for (size_t i = 0; i < std::size(kTypeNames); ++i) {
    if (spells(word, kTypeNames[i])) return static_cast<DataType>(i);
  }
  return std::nullopt;
}

Instruction Instruction::decode(u64 word) {
  const auto bit = [word](unsigned index) { return (word >> index & 1) != 0; };
  Instruction in;
  in.operation = static_cast<Operation>(word >> 57);
  in.width = (word >> 54 & 7) + 1;
  in.type_b = static_cast<DataType>(word >> 51 & 7);
  in.type_a = static_cast<DataType>(word >> 48 & 7);
  in.base_form = bit(47);
  in.indirect_b = bit(46);
  in.indirect_a = bit(45);
  in.indirect_base = in.base_form && bit(44);
  in.base = word & kAddressMask;
  in.offset_a = in.base_form ? kNarrowOffsetA.read(word) : 0;
  in.offset_b = in.field_b().read(word);
  return in;
}

u64 Instruction::encode() const {
  const auto at = [](auto field, unsigned shift) { return static_cast<u64>(field) << shift; };
  return at(operation, 57) | at(width - 1, 54) | at(type_b, 51) | at(type_a, 48) |
         at(base_form, 47) | at(indirect_b, 46) | at(indirect_a, 45) | at(indirect_base, 44) |
         field_b().placed(offset_b) | kNarrowOffsetA.placed(offset_a) | base;
}

}  // namespace quintet::ksasm
