#pragma once

#include "tools/cli/command.h"

namespace quintet::cli {

// Reads the words after the command's name. Empty if they ask for help.
std::optional<Arguments> parse_arguments(const Command& command,
                                         std::span<const char* const> words);

}  // namespace quintet::cli
