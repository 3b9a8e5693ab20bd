#pragma once

#include <array>
#include <string_view>

#include "frontends/pcf2/scanner.h"
#include "support/memory.h"

namespace quintet::pcf2 {

// clang-format off
enum class Mnemonic : u8 {
  Const, MkPtr, Copy, CopyIndir, IndirCopy, Gate, Bits, Join, Add, Sub, Mul,
  Label, Branch, Call, Ret, Clear, InitBase,
};
// clang-format on

// The value after a keyword.
struct Field {
  u32 number = 0;  // for a list, where it starts among the lists
  u32 count = 0;   // of a list
  std::string_view name;
  size_t offset = 0;  // in the text
};

// One line of PCF2, with its fields in the order that the translator writes them.
struct Instruction {
  Mnemonic mnemonic = Mnemonic::Ret;
  std::array<Field, 4> fields;
};

// Reads from the opening parenthesis to the closing one, and appends a list of wires to `lists`.
Instruction read_instruction(Scanner& in, Vector<u32>& lists);

}  // namespace quintet::pcf2
