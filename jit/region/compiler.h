#pragma once

#include <memory>

#include "jit/backend/target.h"
#include "jit/region/compiled_region.h"
#include "jit/region/region.h"

namespace quintet::jit {

// Compiles the hot part of a graph of blocks, as plan_region() has chosen it. Throws Declined.
std::unique_ptr<CompiledRegion> compile(const Region& region, Host& host, Assumptions assumptions,
                                        u32 tag, const Target& target, CodeCache& cache);

}  // namespace quintet::jit
