#pragma once

// asmjit's core, with what differs between its versions 1.9 to 1.17 hidden. Registers
// are declared as Gp or Vec, because 1.17 dropped the classes that name a width, such as Gpq.

#include <asmjit/core.h>

namespace quintet::jit {

inline bool has_unbound_labels(const asmjit::CodeHolder& code) {
#if ASMJIT_LIBRARY_VERSION >= 0x011100  // 1.17
  return code.hasUnresolvedFixups();
#else
  return code.hasUnresolvedLinks();
#endif
}

}  // namespace quintet::jit
