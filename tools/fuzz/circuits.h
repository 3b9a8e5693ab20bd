#pragma once

#include "tools/fuzz/comparison.h"

// Comparisons with something other than plain bits behind a circuit's secret wires. Each checks the
// tiers against each other, and then the outputs against a run in the clear.
namespace quintet::fuzz {

bool is_circuit(const runtime::LoadedProgram& program);

Verdict compare_sliced(const runtime::LoadedProgram& program, const Trial& trial);
Verdict compare_garbled(const runtime::LoadedProgram& program, const Trial& trial);

}  // namespace quintet::fuzz
