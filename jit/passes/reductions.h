#pragma once

#include "jit/passes/induction.h"

namespace quintet::jit {

// A phi into which each trip folds some terms, in an order that does not matter.
struct Reduction {
  // `value`, or under a condition that or `otherwise`. kNoValue stands for 0.
  struct Term {
    Opcode opcode;  // Sub may stand beside Add
    Value value;
    Value otherwise = kNoValue;
    std::optional<Test> condition;
  };

  // Gives nothing if the phi is no such thing.
  static std::optional<Reduction> of(const Function& function, const SimpleLoop& loop, Value phi);

  bool is_extreme() const { return fold == Opcode::Min || fold == Opcode::Max; }

  Value phi;
  Opcode fold;
  Type type;
  Vector<Term> terms;
};

}  // namespace quintet::jit
