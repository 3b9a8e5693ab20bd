#pragma once

#include "support/output.h"
#include "tools/cc/back/code.h"

namespace quintet::cc {

// Writes allocated code as PCF2, spelled as strictly as pcflib's parser needs.
void write_pcf2(const Code& code, Output& out);

}  // namespace quintet::cc
