#pragma once

#include <memory>

#include "jit/backend/target.h"
#include "uop/secret_domain.h"

namespace quintet::jit {

// Makes a netlist ready for the widest instructions that the target has, at a cost that grows with
// its size alone. Null if it is huge, or if the domain takes its gates one at a time (Kind::Other).
// Throws Declined if the cache does.
std::unique_ptr<uop::PreparedNetlist> prepare(const uop::Netlist& gates, uop::SecretDomain& domain,
                                              const Target& target, CodeCache& cache,
                                              std::string_view name);

}  // namespace quintet::jit
