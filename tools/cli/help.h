#pragma once

#include "tools/cli/command.h"

namespace quintet::cli {

void print_overview(Output& out);
void print_help(const Command& command, Output& out);

}  // namespace quintet::cli
