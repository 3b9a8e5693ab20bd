#pragma once

#include "jit/backend/code_cache.h"
#include "jit/ir/instruction_set.h"
#include "jit/ir/optimisations.h"
#include "support/output.h"

namespace quintet::jit {

// What code is made for, and how.
struct Target {
  Cpu cpu;
  u32 host_registers = 0;  // of each kind; 0 is all
  bool verify = false;
  Output* dump = nullptr;
  Optimisations optimisations;
  const Checkpoint* checkpoint = nullptr;

  bool supports(Opcode opcode, Kind kind, Type type) const {
    return jit::supports(cpu, opcode, kind, type);
  }
};

// Optimises, allocates registers, and installs the machine code. Throws Declined.
Code assemble(Function& function, const Target& target, CodeCache& cache, std::string_view name);

// Where the code of a linkable Function is entered from another.
const void* linked_entry(const Code& code);

}  // namespace quintet::jit
