#pragma once

#include "uop/guest.h"
#include "uop/math.h"

// The reference meaning of whole micro-ops. The interpreter has quicker forms of the common ones,
// and compiled code comes here for devices and long fills and copies.
namespace quintet::uop {

// The result of a pure op, before it is cut to the destination's type.
Lanes evaluate(const Op& op, const Lanes& a, const Lanes& b, const Lanes& c);

enum class Outcome : u8 {
  Next,
  Trapped,
  // The op is complete. Once its guest instruction is too, the engine must have control:
  Yield,  // code is stale, or a poll is due
  Halt,   // the run is over
};

// Runs any op but Wires and those that end a block. What the Guest throws passes through.
Outcome execute(const Op& op, Location location, Guest& guest, Trap& trap);

}  // namespace quintet::uop
