#pragma once

#include <memory>

#include "support/cpu.h"
#include "uop/secret_domain.h"

namespace quintet::jit {

// Schedules a netlist for the domain's widest kernels. The cost is linear in its size. Null if the
// domain has no kernels (Kind::Other), and so takes its gates one at a time.
std::unique_ptr<uop::PreparedNetlist> prepare(const uop::Netlist& gates, uop::SecretDomain& domain,
                                              Cpu cpu);

}  // namespace quintet::jit
