#pragma once

#include "jit/passes/passes.h"

namespace quintet::jit {

// Positions count along the layout. An instruction reads at an even one and writes at the next, so
// its result may take the place of an operand that dies there.
struct Interval {
  u32 begin;
  u32 end;
};

struct Lifetime {
  // Sorted and apart; none if the value needs no place.
  std::span<const Interval> intervals() const {
    return several.empty() ? std::span(&only, only.end != 0 ? 1 : 0) : std::span(several);
  }

  Interval only{};  // most values have just one, and so cost no allocation
  Vector<Interval> several;
  float weight = 0;  // expected reads and writes, leaving out those of side exits
};

struct Liveness {
  struct Call {
    u32 position;  // at which it reads
    Value value;
  };
  Vector<Lifetime> lifetimes;  // by Value
  Vector<Call> calls;
  u32 positions = 0;
};

Liveness analyze_liveness(const Function& function, const Layout& layout);

}  // namespace quintet::jit
