#pragma once

#include "jit/backend/code_cache.h"
#include "jit/ir/ir.h"
#include "support/cpu.h"
#include "support/output.h"

namespace quintet::jit {

// What code is made for, and how.
struct Target {
  Cpu cpu;
  u32 host_registers = 0;  // of each kind; 0 is all
  bool verify = false;
  Output* dump = nullptr;

  // Whether there is an instruction for this op on a Real or a vector. All Int ops are supported.
  bool supports(Opcode opcode, Kind kind, Type type) const;
};

// Optimises, allocates registers, and installs the machine code. Throws Declined.
Code assemble(Function& function, const Target& target, CodeCache& cache, std::string_view name);

}  // namespace quintet::jit
