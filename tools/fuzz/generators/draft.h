#pragma once

#include <string>
#include <vector>

#include "frontends/options.h"
#include "support/types.h"

namespace quintet::fuzz {

// A generated program and the way to run it.
struct Draft {
  // Together they are the file. Leaving any of them out should leave a program that loads.
  std::vector<std::string> pieces;
  Options options;
};

// Most programs are small, since those are quick. An endless one is for checking its pace.
enum class Size : u8 { Small, Large, Endless };

}  // namespace quintet::fuzz
