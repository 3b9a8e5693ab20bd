#pragma once

#include <memory>

#include "frontends/format.h"
#include "frontends/ksasm/assembler/image.h"

namespace quintet::ksasm {

std::unique_ptr<Instance> make_instance(std::shared_ptr<const Image> image, const Options& options,
                                        const Limits& limits);

}  // namespace quintet::ksasm
