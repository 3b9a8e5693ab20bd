#pragma once

#include <memory>

#include "jit/ir/declined.h"
#include "runtime/executor.h"

namespace quintet::jit {
class CodeCache;
}

namespace quintet::runtime {

// Runs the Wires ops of a guest that has a wire table: interprets them, and compiles what is hot.
class WireTiers : public uop::WireRunner {
 public:
  // Says whether most of this op is compiled by now, and why any of it never will be.
  virtual void describe(const uop::Op& op, HotPlace& place) const = 0;

  const jit::Checkpoint* checkpoint = nullptr;  // for its compilations; the engine sets it
};

// The guest, the counts and the cache must outlive it.
std::unique_ptr<WireTiers> make_wire_runner(uop::Guest& guest, const EngineOptions& options,
                                            Stats& stats, jit::CodeCache& cache);

}  // namespace quintet::runtime
