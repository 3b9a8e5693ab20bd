#pragma once

#include "runtime/session.h"

// Checks that a program is polled often and is not slowed down by the compiler.
namespace quintet::fuzz {

// Counted work is the same on every run and machine. Processor time also shows the costs that
// nothing counts.
enum class Measure : u8 { Work, WorkAndTime };

struct Pace {
  enum class Finding : u8 { None, LongGap, SlowTier };

  Finding finding = Finding::None;
  std::string evidence;
};

// Runs the program for a while in the interpreter, and then as far in the engine's tier.
Pace check_pace(const runtime::LoadedProgram& program, const runtime::EngineOptions& engine,
                Measure measure);

}  // namespace quintet::fuzz
