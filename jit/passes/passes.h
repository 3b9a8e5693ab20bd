#pragma once

#include <span>

#include "jit/ir/declined.h"
#include "jit/ir/ir.h"
#include "jit/ir/optimisations.h"
#include "support/cpu.h"

// What is done to a whole Function, once the Builder has done what it can.
namespace quintet::jit {

void remove_dead_code(Function& function);
// Turns short branches that go both ways often into selects.
void convert_branches(Function& function);
// Puts a copy with no checks in front of each counted loop. Says whether there was any.
bool add_fast_loops(Function& function, const Cpu& cpu, Optimisations optimisations,
                    const Checkpoint* checkpoint);
// Constants have no registers. This gives the Canons in loops further operands that do: vectors of
// the patterns, in order.
void hold_canon_constants(Function& function, std::span<const u64> patterns);

// Likely paths fall through, and cold ones come last.
Layout lay_out(const Function& function, bool by_frequency = true);

}  // namespace quintet::jit
