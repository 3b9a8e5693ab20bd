#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "frontends/dsg/command.h"
#include "frontends/limits.h"
#include "support/memory.h"

namespace quintet::dsg {

using RegisterSet = std::bitset<kRegisters>;

// A loop, a condition or a definition: the commands from an opener to its closer.
struct Scope {
  u32 opener = 0;
  u32 otherwise = 0;  // where a false IF goes: past its ELSE, or to its END_IF
  u32 closer = 0;
  u32 after = 0;
  u32 loops_around = 0;  // within its own constructor, or the top level
  bool calls = false;
  RegisterSet writes;  // by the commands inside, without the constructors that they call
};

// All that lowering needs to know of the file beyond the command in hand. It has nothing for
// straight-line commands, so a large spec costs no memory here.
struct Outline {
  // Checks every command up to END_SPEC.
  static Outline scan(const Code& code, const std::string& file, const Limits& limits);

  // The scope that the command at `at` opens, divides, closes or breaks out of.
  const Scope& scope_of(u32 at) const;
  bool may_write(const Scope& scope, u32 reg) const {
    return scope.writes[reg] || (scope.calls && constructors_write[reg]);
  }

  struct Link {
    u32 at;
    u32 scope;
  };
  Vector<Scope> scopes;
  Vector<Link> links;  // in file order
  std::array<std::optional<u32>, kConstructors> constructors;
  RegisterSet constructors_write;

  // Registers whose upper half some command can see. The others are kept in 32 bits, which saves
  // extending every result.
  RegisterSet wide;

  u32 end = 0;  // past END_SPEC
  u32 deepest_loop = 0;
  u32 most_elements = 0;
  u32 generators = 0;  // one more than the highest that is declared
  bool has_constructors = false;
  bool has_free = false;
  bool has_labels = false;  // a REFERENCE, or a RESERVE that other cores may refer to
  bool has_register_repeats = false;

  bool runs_once() const { return deepest_loop == 0 && !has_constructors; }
};

// "file: offset 0x2c (WRITE): reason".
Error error_at(const Code& code, const std::string& file, u32 at, const Fault& fault);

}  // namespace quintet::dsg
