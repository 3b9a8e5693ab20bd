#pragma once

#include "uop/wire_ops.h"

namespace quintet::pcf2 {

// Renumbers the wires of straight-line Gate and Const ops so that a wire whose value is dead is
// used again. A circuit of a million gates then fits in the cache, and a run of it leaves few
// values behind to be stored.
//
// Wires are below `wire_count`. Those below `input_count` hold values at the start, and `results`
// are the wires needed at the end, which get their new numbers. Returns how many wires are now
// used.
u32 reuse_wires(std::span<uop::WireOp> ops, u32 wire_count, u32 input_count,
                std::span<u32> results);

}  // namespace quintet::pcf2
