#pragma once

#include <memory>

#include "runtime/executor.h"

namespace quintet::jit {
class CodeCache;
}

namespace quintet::runtime {

// Runs the Wires ops of a guest that has a wire table: interprets them, and compiles what is hot.
// The guest, the counts and the cache must outlive it.
std::unique_ptr<uop::WireRunner> make_wire_runner(uop::Guest& guest, const EngineOptions& options,
                                                  Stats& stats, jit::CodeCache& cache);

}  // namespace quintet::runtime
