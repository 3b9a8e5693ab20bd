#pragma once

#include <thread>

#include "garble/protocol.h"
#include "runtime/session.h"

namespace quintet::runtime {

// One party's work alone, over and over, for timing. Each run has fresh labels and zero inputs, and
// makes no oblivious transfer. The garbler's tables are written to a buffer and dropped; the
// evaluator's come from a garbler on another thread.
class PartyBenchmark {
 public:
  PartyBenchmark(const LoadedProgram& program, const EngineOptions& engine, uop::Party party);
  ~PartyBenchmark();

  // Compiled code is kept from one run to the next. An evaluator cannot go on after one that did
  // not end.
  Outcome run(const Budget& budget);

  // Of the latest run.
  const Session& session() const { return session_; }
  u64 and_gates() { return protocol_.domain().and_gates(); }
  const std::vector<u32>& bobs_outputs() { return protocol_.domain().outputs(); }

 private:
  using Ends = std::pair<std::unique_ptr<garble::Transport>, std::unique_ptr<garble::Transport>>;
  // Keeps the first end. If there is a second, a garbler feeds it.
  PartyBenchmark(const LoadedProgram& program, const EngineOptions& engine, uop::Party party,
                 Ends ends);

  void feed(const LoadedProgram& program, const EngineOptions& engine,
            std::unique_ptr<garble::Transport> end) const;

  std::unique_ptr<garble::Transport> transport_;
  garble::Protocol protocol_;
  Session session_;
  std::atomic<bool> closing_ = false;
  std::thread feeder_;
};

}  // namespace quintet::runtime
