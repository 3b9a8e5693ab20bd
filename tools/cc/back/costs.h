#pragma once

#include "support/output.h"
#include "tools/cc/back/code.h"

namespace quintet::cc {

// Prints the ANDs of allocated code by function and by source line. The runtime folds gates with a
// public operand as it meets them, so the exact counts take a run of the code, without its inputs.
void print_costs(const Program& program, const Code& code, Output& out);

}  // namespace quintet::cc
