#pragma once

#include <array>
#include <memory>

#include "frontends/dsg/context.h"
#include "frontends/dsg/mersenne_twister.h"
#include "uop/machine.h"

namespace quintet::dsg {

// Generators, and the uniform distributions that draw from them. A draw is micro-ops on the cells
// that this fills in. A refusal is a Fault.
class Random {
 public:
  Random(uop::Machine& machine, const Cells& cells) : machine_(machine), cells_(cells) {}

  void seed(u32 generator, u32 seed);
  void declare(u32 distribution, const Structure& parameters);
  // Gives the generator its next kWordsDrawnAhead words.
  void draw_ahead(u32 generator);
  void clear();

 private:
  u8* bytes_of(u32 distribution) const;

  uop::Machine& machine_;
  const Cells& cells_;
  std::array<std::unique_ptr<MersenneTwister>, 16> generators_;
};

}  // namespace quintet::dsg
