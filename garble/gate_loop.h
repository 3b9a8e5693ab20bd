#pragma once

#include "garble/channel.h"
#include "support/cpu.h"
#include "uop/secret_domain.h"

// Garbling and evaluating gates in program order, for code that is not compiled. ANDs are
// half-gates (Zahur, Rosulek and Evans, ePrint 2014/756).
namespace quintet::garble {

constexpr size_t kTableBytes = 2 * sizeof(Block);

// What gates act on.
struct GateFrame {
  Block* slots;  // `stride` labels for each
  u32 stride;
  u32 lanes;         // how many of a slot's labels are in use: one for each run
  Channel& channel;  // carries the tables: for each AND, every lane's
  u64& and_gates;    // counts the tables, and so numbers their tweaks
  Block hash_key;
  const Block& delta;
};

// As the functions of the same names in uop::SecretDomain.
struct GateLoop {
  void (*and_gate)(u32 slot, uop::Literal a, uop::Literal b, const GateFrame& frame);
  u32 (*run_secret_gates)(std::span<const uop::WireOp> ops, uop::WireState& state,
                          const GateFrame& frame);
};

// The fastest that the CPU allows. All give the same bytes.
GateLoop garbling_loop(Cpu cpu);
GateLoop evaluating_loop(Cpu cpu);

}  // namespace quintet::garble
