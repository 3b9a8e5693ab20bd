#pragma once

#include <memory>

#include "jit/backend/target.h"
#include "uop/bit_slices.h"

namespace quintet::jit::netlist {

// A netlist on bit-slices as straight-line code, with values in registers and the slots addressed
// directly. Null where a schedule does better: without AVX-512, or for more code than stays cached.
std::unique_ptr<uop::PreparedNetlist> compile_slices(const uop::Netlist& netlist,
                                                     uop::BitSlices& domain, const Target& target,
                                                     CodeCache& cache, std::string_view name);

}  // namespace quintet::jit::netlist
