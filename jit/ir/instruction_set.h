#pragma once

#include "jit/ir/ir.h"
#include "support/cpu.h"

namespace quintet::jit {

// Whether the CPU has an instruction for this op on a Real or a vector; all Int ops are supported.
// Each back end defines it.
bool supports(const Cpu& cpu, Opcode opcode, Kind kind, Type type);

}  // namespace quintet::jit
