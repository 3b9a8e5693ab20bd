#pragma once

#include "tools/cc/analysis/facts.h"
#include "tools/cc/analysis/pass.h"
#include "tools/cc/ir/diagnostic.h"

namespace quintet::cc {

// Thrown in place of an error that a stale pass meets. The next meets it too, if it is real.
struct StalePass {};

// The calls of alice() and bob(), by Origin.
using InputSites = std::vector<const Instruction*>;

// The errors of the analysis. Each says where it is, which calls led there, and where the secret
// came from.
class Refusals {
 public:
  // A little under the runtime's default, since the emitted code has subroutines of its own.
  static constexpr size_t kMostCallDepth = 9'900;
  static constexpr size_t kMostNestedConditions = size_t{1} << 24;

  Refusals(const Program& program, const InputSites& inputs, const Pass& pass)
      : program_(program), inputs_(inputs), pass_(pass) {}

  // Throws if the loop cannot end, or has run for too long.
  void check_loop(const Specialisation& copy, BlockId latch) const;

  [[noreturn]] void refuse(LocationId location, std::string_view message) const;
  [[noreturn]] void refuse_offset(const Instruction& input, Origin origin) const;
  [[noreturn]] void refuse_output(const Instruction& output) const;
  [[noreturn]] void refuse_recursion(const Instruction& call) const;
  [[noreturn]] void refuse_long_run(LocationId location) const;
  [[noreturn]] void refuse_address(const Instruction& access, u32 address,
                                   std::span<const Object> objects) const;

 private:
  Diagnostic traced(LocationId location, std::string_view message) const;
  Diagnostic blame(Diagnostic error, Origin origin) const;
  Diagnostic blame_condition(Diagnostic error) const;

  const Program& program_;
  const InputSites& inputs_;
  const Pass& pass_;
};

}  // namespace quintet::cc
