#pragma once

#include <string>

#include "uop/machine.h"

namespace quintet::uop {

// Says what is wrong with a block, which is a fault of its frontend; empty if nothing is.
std::string verify(const Block& block, const Machine& machine);

}  // namespace quintet::uop
