#pragma once

#include "tools/cc/analysis/facts.h"
#include "tools/cc/back/code.h"

namespace quintet::cc {

// Makes a routine of each specialisation that runs. Memory is a wire for each bit, at eight times
// the byte's address. Public values are words where that helps, and public branches stay branches.
Code lower(const Program& program, const Facts& facts);

}  // namespace quintet::cc
