#pragma once

#include <functional>
#include <string>

#include "frontends/ksasm/assembler/image.h"
#include "frontends/ksasm/isa/isa.h"
#include "support/output.h"

namespace quintet::ksasm {

// Source that assembles to exactly this instruction, with addresses spelled by `name`. An
// unassigned opcode comes out as data.
std::string spell(const Instruction& in, const std::function<std::string(u32 address)>& name);

// A listing that assembles back to the same bytes.
void disassemble(const Image& image, Output& out);

}  // namespace quintet::ksasm
