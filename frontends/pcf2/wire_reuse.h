#pragma once

#include "frontends/pcf2/wire_map.h"
#include "uop/wire_ops.h"

namespace quintet::pcf2 {

// Renumbers the wires of straight-line Gate and Const ops so that a wire whose value is dead is
// used again. A circuit of a million gates then fits in the cache, and a run of it leaves few
// values behind to be stored. Version 1 of the protocol hashes the new numbers, so they are fixed.
//
// Wires below `input_count` hold values at the start, and those from `first_output` up are needed
// at the end. Leaves in `shifts` what to add to a wire's old number to get its last new one, and
// returns how many wires are now used.
u32 reuse_wires(std::span<uop::WireOp> ops, u32 input_count, u32 first_output, WireMap& shifts);

}  // namespace quintet::pcf2
