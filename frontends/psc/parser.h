#pragma once

#include "frontends/psc/instruction.h"
#include "frontends/text.h"

namespace quintet::psc {

// Reads a whole program, and checks that it stays within `memory_words`.
Code parse(const Text& text, u32 memory_words);

}  // namespace quintet::psc
