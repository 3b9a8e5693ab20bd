#pragma once

#include <bitset>

#include "frontends/pru/parser.h"

namespace quintet::pru {

// A name needs no declaration, so a misspelt label is a new variable that holds 0, and the jump
// goes to the script's start. This finds jumps to names that no line defines or sets.
class JumpCheck {
 public:
  void note(const Statement& statement, u32 line, bool in_script);
  // Warns of the jumps since the last call. Call it while their names are still bound.
  void finish(const Plan& plan, std::vector<std::string>& warnings);

 private:
  struct Jump {
    u32 line;
    u32 cell;
  };

  std::vector<Jump> jumps_;  // the first through each cell
  std::bitset<256> targets_, labels_, assigned_;
};

}  // namespace quintet::pru
