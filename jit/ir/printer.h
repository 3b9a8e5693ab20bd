#pragma once

#include "jit/ir/ir.h"
#include "support/output.h"

namespace quintet::jit {

void print(const Function& function, const Layout& layout, Output& out);

}  // namespace quintet::jit
