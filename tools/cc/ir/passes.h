#pragma once

#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// Inlines small functions, and those with one caller. A call ends a run of gates, and hides dead
// bits and array indices.
void inline_functions(Program& program);

// Prepares a function to be run in block order, where a secret branch takes both of its edges and
// the earliest block that has been reached goes next. Afterwards:
//   - blocks are in source order, but each comes after its dominators;
//   - a loop has one backward edge, from its last block, so a turn ends before the next begins;
//   - a value leaves a loop only through a phi, since later turns may run while an exit waits.
void shape_control_flow(Function& function);

}  // namespace quintet::cc
