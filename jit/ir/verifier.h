#pragma once

#include <string>

#include "jit/ir/ir.h"

namespace quintet::jit {

// Says what is wrong with the function; empty if nothing is.
std::string verify(const Function& function, const Layout& layout);

}  // namespace quintet::jit
