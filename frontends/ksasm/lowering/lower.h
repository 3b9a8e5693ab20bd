#pragma once

#include "uop/builder.h"

namespace quintet::ksasm {

// `host_devices` says that some device may be able to tell one access from two.
void lower_block(uop::Machine& machine, uop::Location location, bool host_devices,
                 uop::Builder& builder);

}  // namespace quintet::ksasm
