#pragma once

#include <optional>
#include <string>
#include <vector>

namespace quintet::cc {

// Runs a program, with no shell, and returns its standard output, or nothing if it failed. It
// shares our standard error. Throws if it cannot be started.
std::optional<std::string> output_of(const std::vector<std::string>& command);

}  // namespace quintet::cc
