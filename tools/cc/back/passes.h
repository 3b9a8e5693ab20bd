#pragma once

#include "tools/cc/back/code.h"

// In the order in which they run.
namespace quintet::cc {

// Removes every op that no output, store or branch depends on, and routines that nothing calls.
void eliminate_dead_code(Code& code);

// While the code is large, turns repeated pieces of circuit into subroutines, the coldest first.
void outline_pieces(Code& code);

// Gives wires their places in the frame, and passes arguments by copying. Afterwards Enter is gone,
// and calls, inputs and outputs work on the wires from `frame_wires` on.
void allocate_wires(Routine& routine);

}  // namespace quintet::cc
