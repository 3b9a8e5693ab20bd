#pragma once

#include "frontends/pru/plan.h"
#include "uop/builder.h"

namespace quintet::pru {

// Unless `outputs_are_watched`, they are recorded in line.
void lower(const Plan& plan, uop::Location location, bool outputs_are_watched,
           uop::Builder& builder);

}  // namespace quintet::pru
