#pragma once

#include "garble/block.h"
#include "support/cpu.h"
#include "uop/secret_domain.h"

// Garbling and evaluating gates in program order, for code that is not compiled. ANDs are
// half-gates (Zahur, Rosulek and Evans, ePrint 2014/756).
namespace quintet::garble {

constexpr size_t kTableBytes = 2 * sizeof(Block);

// What a list of gates acts on.
struct GateFrame {
  Block* slots;  // `stride` labels for each
  u32 stride;
  u32 lanes;      // how many of a slot's labels are in use: one for each run
  u8* tables;     // written by the garbler and read by the evaluator; for each AND, every lane's
  u64 first_and;  // the number of the first of those tables in the connection
  Block hash_key;
  const Block* delta;
};

using GateLoop = void (*)(std::span<const uop::SecretGate> gates, const GateFrame& frame);

// The fastest that the CPU allows. All give the same bytes.
GateLoop garbling_loop(Cpu cpu);
GateLoop evaluating_loop(Cpu cpu);

}  // namespace quintet::garble
