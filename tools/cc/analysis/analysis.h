#pragma once

#include "tools/cc/analysis/facts.h"

// A circuit has no public inputs, so the compiler can run the program: on exact values where they
// are public, and on known bits where they are secret. That one run shows which branches, addresses
// and values are ever secret, with no loss at arrays, structs or pointers.
//
// The run must do just what the emitted code will. It starts from the simplest code, and when that
// proves wrong, say because a branch meets a secret, it changes the decision. If it has acted on
// the old one, another pass follows.
namespace quintet::cc {

// Throws a Diagnostic if the program cannot be a circuit, or runs for more than `most_steps`.
Facts analyse(const Program& program, u64 most_steps);

}  // namespace quintet::cc
