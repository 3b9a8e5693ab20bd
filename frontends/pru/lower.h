#pragma once

#include "frontends/pru/plan.h"
#include "uop/builder.h"

namespace quintet::pru {

void lower(const Plan& plan, uop::Location location, uop::Builder& builder);

}  // namespace quintet::pru
