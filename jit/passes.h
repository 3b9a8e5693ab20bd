#pragma once

#include <string>

#include "jit/ir.h"
#include "support/output.h"

// What is done to a whole Function, once the Builder has done what it can.
namespace quintet::jit {

void remove_dead_code(Function& function);
// Turns short branches that go both ways often into selects.
void convert_branches(Function& function);
// Constants have no registers. This gives the Canons in loops further operands that do: vectors of
// the patterns, in order.
void hold_canon_constants(Function& function, std::span<const u64> patterns);

// The reachable blocks in the order of their code: likely paths fall through, cold ones come last.
using Layout = Vector<BlockId>;
Layout lay_out(const Function& function);

void print(const Function& function, const Layout& layout, Output& out);
// Says what is wrong with the function; empty if nothing is.
std::string verify(const Function& function, const Layout& layout);

}  // namespace quintet::jit
