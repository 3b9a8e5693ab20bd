#pragma once

#include "support/cpu.h"
#include "support/output.h"

namespace quintet::runtime {

enum class Tier : u8 {
  Auto,    // interpret, then compile what is hot
  Interp,  // compile nothing
  Jit,     // compile everything before its first run
};

// How a program is run. None of it can change a result.
struct EngineOptions {
  Tier tier = Tier::Auto;
  Cpu cpu = Cpu::host();
  u32 hot_threshold = 0;   // runs of a block before it is compiled; 0 is the default
  u32 host_registers = 0;  // of each kind, to force spills in tests; 0 is all
  u64 code_cache_bytes = u64{64} << 20;
  bool verify = false;     // check every block, and the compiler's work
  bool perf_map = false;   // name compiled code for Linux perf
  Output* dump = nullptr;  // receives the optimised form and machine code of all that is compiled
  Output* listing = nullptr;       // receives the micro-ops of each block as it is lowered
  u32 disabled_optimisations = 0;  // a bit for each jit::Optimisation, for tests
  // The poll function is called after every so many guest instructions, where 0 is the default, and
  // also whenever this much time has passed without it.
  u32 poll_interval = 0;
  u32 poll_milliseconds = 16;
};

}  // namespace quintet::runtime
