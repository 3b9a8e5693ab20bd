#pragma once

#include "frontends/pru/instruction.h"
#include "frontends/pru/names.h"
#include "frontends/pru/scanner.h"

namespace quintet::pru {

// One line of BotSpeak.
struct Statement {
  // The kinds from Script on are the control lines.
  // clang-format off
  enum class Kind : u8 {
    Instruction, Label, Words, NoHalt, Script, EndScript, Run, Abort, Debug, System,
  };
  // clang-format on

  Kind kind = Kind::Instruction;
  Instruction instruction;  // a literal target is still an instruction number; a label is x
  Encoded words;            // of a .word line
  size_t target_offset = 0;
};

// Parses the scanner's current line, giving cells to the names that are new.
Statement parse_statement(Scanner& scanner, Names& names);
bool has_control_line(const Text& text);

}  // namespace quintet::pru
