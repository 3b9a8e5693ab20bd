#pragma once

#include <memory>

#include "frontends/dsg/context.h"
#include "uop/machine.h"

namespace quintet::dsg {

// Generators, and the uniform distributions that draw from them. A refusal is a Fault.
class Random {
 public:
  Random();
  ~Random();

  void seed(u32 generator, u32 seed);
  void declare(u32 distribution, const Structure& parameters, const uop::Machine& machine);
  i32 draw(u32 distribution);
  void clear();

 private:
  struct State;
  State& state();

  std::unique_ptr<State> state_;  // few specs need it, and it is large
};

}  // namespace quintet::dsg
