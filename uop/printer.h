#pragma once

#include <string>

#include "support/output.h"
#include "uop/guest.h"

namespace quintet::uop {

std::string to_string(const Op& op);
// Lists a block's ops under the guest places that they came from.
void print(const Block& block, const Guest& guest, Output& out);

}  // namespace quintet::uop
