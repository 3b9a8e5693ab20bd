#pragma once

#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// Links clang's unoptimised bitcode, and translates main and all that it can reach. Throws a
// Diagnostic for what no circuit can do.
void import_bitcode(std::span<const std::string> modules, Program& program);

}  // namespace quintet::cc
