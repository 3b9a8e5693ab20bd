#pragma once

#include "runtime/session.h"

namespace quintet::runtime {

struct ExportedCircuit {
  u64 gates = 0;
  u64 and_gates = 0;
  u64 wires = 0;
  std::array<u64, 2> input_bits{};   // Alice's, then Bob's
  std::array<u64, 3> output_bits{};  // for Alice, for Bob, then for both
  Stats stats;                       // of the run that wrote it
};

// Writes the gates that garbling would see as Bristol Fashion, as they are made. The header needs
// the totals, so the program runs twice, each time under the whole budget. Every failure throws.
ExportedCircuit export_circuit(const LoadedProgram& program, const EngineOptions& engine,
                               const Budget& budget, Output& out);

}  // namespace quintet::runtime
