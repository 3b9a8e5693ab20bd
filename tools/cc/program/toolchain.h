#pragma once

#include <optional>

#include "tools/cc/program/options.h"

// The C compilers that we start. They print their own errors.
namespace quintet::cc {

// A module for each file, and one for the library; nothing if clang refuses a file.
std::optional<std::vector<std::string>> compile_to_bitcode(const Options& options);

// Builds the files and the harness as a program for this machine.
bool build_natively(const Options& options);

}  // namespace quintet::cc
