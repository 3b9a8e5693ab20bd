#pragma once

#include "tools/fuzz/case.h"

namespace quintet::fuzz {

// Makes a case smaller and plainer, for as long as `still_fails` holds of it.
Case shrink(Case failing, const std::function<bool(const Case&)>& still_fails);

}  // namespace quintet::fuzz
