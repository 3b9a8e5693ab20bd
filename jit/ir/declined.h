#pragma once

#include <functional>
#include <string>

#include "support/types.h"

namespace quintet::jit {

// Thrown when something cannot be compiled. It is no error: the interpreter goes on.
struct Declined {
  enum class Why : u8 {
    Unsuitable,   // this code
    Interrupted,  // this time, by a Checkpoint
    CacheFull,    // until other code is dropped
    Unavailable   // nothing can be compiled on this system
  };
  Why why;
  std::string reason;
};

// Lets the host be polled during a long compilation, and throws Declined to give that up. The
// Builder calls it as a function grows, and assemble() after every pass.
using Checkpoint = std::function<void()>;

}  // namespace quintet::jit
