#pragma once

#include "garble/protocol.h"
#include "runtime/session.h"

namespace quintet::runtime {

// What a version of the protocol needs to know of a circuit. Its digest shows nothing of how the
// file was laid out or named.
garble::ProgramOutline outline_of(const LoadedProgram& program, u64 version);

}  // namespace quintet::runtime
