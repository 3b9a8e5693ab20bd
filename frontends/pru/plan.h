#pragma once

#include <string>
#include <vector>

#include "frontends/pru/instruction.h"
#include "support/error.h"

namespace quintet::pru {

// A line of source that holds something.
struct Line {
  std::string text;  // without its comment and outer spaces
  u32 number = 0;
  u32 offset = 0;    // of its words in the script
  u32 size = 0;      // in words; 0 outside a script
  bool raw = false;  // it gave its words as numbers
};

struct Script {
  std::vector<u32> words;
  std::vector<u32> lines;  // the Line of each instruction, in order; none for an image
};

// Something that happens as the file is read, as opposed to inside a running script.
struct Action {
  enum class Kind : u8 { Direct, Label, Run, Abort, Debug, System, End };

  Kind kind = Kind::End;
  u32 line = 0;             // in Plan::lines
  Instruction instruction;  // a direct command; for a label, the SET that it amounts to
  u32 script = 0;           // the one to run
};

// A name's binding. An array that is declared again has two.
struct Symbol {
  std::string name;
  u32 address = 0;
  bool is_array = false;
  u32 length = 0;
  bool used = false;  // other than by its own LBL
  u32 bound_at = 0;   // the first action that can see it
  u32 era = 0;        // how many ABORTs came before it
};

// A whole BotSpeak file, compiled. An image is one script and the action that runs it.
struct Plan {
  std::string file;
  bool from_source = true;
  std::vector<Line> lines;
  std::vector<Script> scripts;
  std::vector<Action> actions;
  std::vector<Symbol> symbols;
  std::vector<u32> aborts;  // the index of each Abort action
  std::vector<std::string> warnings;

  // The line whose words start at `offset` in a script, if any does.
  const Line* line_at(u32 script, u32 offset) const;
  std::string describe(u32 script, u32 offset) const;
  Error error_in_script(u32 script, u32 offset, std::string_view why) const;
  // What the names mean once the file has been read up to `action`, in order of address.
  std::vector<const Symbol*> symbols_at(u32 action) const;
};

}  // namespace quintet::pru
