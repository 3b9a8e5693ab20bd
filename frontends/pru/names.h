#pragma once

#include <string>
#include <unordered_map>

#include "frontends/pru/plan.h"
#include "frontends/pru/scanner.h"

namespace quintet::pru {

// Hands out cells to names as they appear, and records each binding in the Plan.
class Names {
 public:
  // A name, and where to report what is wrong with it.
  struct Mention {
    std::string_view name;
    const Scanner& scanner;
    size_t offset;

    [[noreturn]] void fail(std::string_view message) const { scanner.fail(offset, message); }
  };

  explicit Names(Plan& plan) : plan_(plan) {}

  u32 variable(const Mention& mention);
  u32 label(const Mention& mention);
  Symbol array(const Mention& mention);
  u32 declare_array(const Mention& mention, u32 length);
  void forget_all();

 private:
  Symbol* find(std::string_view name);
  Symbol& scalar(const Mention& mention);
  Symbol& bind(const Mention& mention, u32 cells);

  Plan& plan_;
  std::unordered_map<std::string, size_t> current_;  // indexes into Plan::symbols
  u32 next_cell_ = 0;
};

}  // namespace quintet::pru
