#pragma once

#include <span>

#include "tools/cli/console.h"

namespace quintet::cli {

using Body = int (*)(std::span<const char* const> words, Console& console);

// The whole of a main(). `body` gets the words after the program's name, and returns the exit code
// or throws.
int run_process(int count, char** words, Body body);

}  // namespace quintet::cli
