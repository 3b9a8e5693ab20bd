#pragma once

#include "tools/cli/command.h"
#include "uop/secret_domain.h"

// What `garble` and `evaluate` share.
namespace quintet::cli {

// `address` is the flag that says where the other party is.
std::vector<FlagGroup> party_flags(Flag address);

int play_party(uop::Party party, const Arguments& arguments, Console& console);

}  // namespace quintet::cli
