#pragma once

#include "jit/backend/target.h"
#include "jit/ir/ir.h"
#include "jit/wires/alias_groups.h"

namespace quintet::jit::wires {

// The host's part of a trace, as a function of a Context that returns a Verdict.
Function translate(const Trace& trace, const Vector<AliasGroup>& groups, const Target& target);

}  // namespace quintet::jit::wires
