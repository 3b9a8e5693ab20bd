#pragma once

#include <string>
#include <vector>

#include "support/types.h"

namespace quintet::cc {

struct Options {
  std::vector<std::string> files;
  std::vector<std::string> preprocessor;  // -I and -D, as clang spells them
  std::string output;
  u64 most_steps = 4'000'000'000;
  bool costs = false;
  bool native = false;
};

// Reads the command line that `quintet compile` passes on, which is the same as its own.
Options parse_options(int count, char** words);

}  // namespace quintet::cc
