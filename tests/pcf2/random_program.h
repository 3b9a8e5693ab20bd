#pragma once

#include <string>

#include "support/types.h"

namespace quintet::testing {

// A PCF2 program that loops over a random body: word arithmetic and random loops over bits,
// overlapping copies, pointers that move and collide, calls, and wires that turn secret late.
// With `may_fault`, some turn may do what it must not.
std::string random_pcf2(u64 seed, bool may_fault);

}  // namespace quintet::testing
