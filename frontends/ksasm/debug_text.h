#pragma once

#include <string>

#include "frontends/ksasm/isa/isa.h"

namespace quintet::ksasm {

// Packed elements in decimal, joined by commas.
std::string spell_values(DataType type, unsigned count, const u8* elements);
// "Unsigned", "Signed", "Float" or "Complex".
std::string_view mode_name(DataType type);

}  // namespace quintet::ksasm
