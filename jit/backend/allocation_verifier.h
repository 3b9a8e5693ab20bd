#pragma once

#include <string>

#include "jit/backend/register_allocation.h"

namespace quintet::jit {

// Says which value is not in its place when it is used; empty if all are.
std::string verify_allocation(const Function& function, const Layout& layout,
                              const RegisterFile& registers, const Allocation& allocation);

}  // namespace quintet::jit
