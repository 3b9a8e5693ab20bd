#pragma once

#include <string>
#include <vector>

#include "frontends/ksasm/assembler/image.h"
#include "frontends/limits.h"
#include "frontends/source.h"

namespace quintet::ksasm {

// `.import` reads from `include_folders`, in order, and from nowhere else.
Image assemble(Source source, std::vector<std::string> include_folders, const Limits& limits);

}  // namespace quintet::ksasm
