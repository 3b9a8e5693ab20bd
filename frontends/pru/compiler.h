#pragma once

#include <optional>

#include "frontends/pru/jump_check.h"
#include "frontends/pru/parser.h"
#include "frontends/pru/plan.h"

namespace quintet::pru {

// Turns BotSpeak into a Plan a line at a time, so that a prompt can use it too. It only ever
// appends: what has been lowered from the plan stays right.
class Compiler {
 public:
  explicit Compiler(Plan& plan) : plan_(plan), names_(plan) {}

  // Compiles a whole file.
  static Plan compile(const Text& text);

  // Compiles the scanner's current line, or throws the source error.
  void add_line(Scanner& scanner);
  // Appends the action that ends a run.
  void add_end() { act({Action::Kind::End}); }
  // Adds to the plan's warnings, for the lines since the last call.
  void check_jumps() { jump_check_.finish(plan_, plan_.warnings); }
  bool in_script() const { return draft_.has_value(); }
  void abandon_script() { draft_.reset(); }

 private:
  struct Place {
    Text text;
    size_t offset;
  };

  // The script being read.
  struct Draft {
    Place start;
    Script script;
    std::vector<u32> literal_jumps;  // the offsets of those whose target is an instruction number
    u32 farthest_target = 0;
    std::optional<Place> farthest_target_place;
    bool closing_halt = true;
  };

  void add_to_script(const Statement& statement, const Scanner& scanner, size_t start);
  void add_outside_script(const Statement& statement, const Scanner& scanner, size_t start);
  void emit(const Encoded& encoded, const Scanner& scanner, size_t start);
  void close_script();
  void act(Action action);

  Plan& plan_;
  Names names_;
  JumpCheck jump_check_;
  std::optional<Draft> draft_;
  std::optional<u32> stored_script_;
};

}  // namespace quintet::pru
