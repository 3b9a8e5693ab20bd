#pragma once

#include "frontends/ksasm/isa/layout.h"
#include "uop/builder.h"

namespace quintet::ksasm {

void lower_block(uop::Machine& machine, uop::Location location, const Devices& devices,
                 uop::Builder& builder);

}  // namespace quintet::ksasm
