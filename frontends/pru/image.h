#pragma once

#include "frontends/pru/plan.h"
#include "frontends/source.h"
#include "support/output.h"

namespace quintet::pru {

Plan read_image(const Source& source);
// Whether these bytes are well-formed instructions that end in a HALT.
bool is_plain_image(Bytes content);

// Throws if control can reach, by constant targets alone, an instruction that is sure to fault.
void check_reachable(const Plan& plan);

// The words of the plan's one script. An image starts from zeroed cells, so if the script relies
// on labels or on direct commands, instructions that do their work come first.
std::vector<u32> link(const Plan& plan);

// Lists the plan as source that assembles to the same image.
void write_listing(const Plan& plan, Output& out);

}  // namespace quintet::pru
