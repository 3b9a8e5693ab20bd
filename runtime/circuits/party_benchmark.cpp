#include "runtime/circuits/party_benchmark.h"

#include "runtime/circuits/two_party.h"

namespace quintet::runtime {
namespace {

struct Sink final : garble::Transport {
  void send(Bytes /*bytes*/) override {}
  size_t receive(std::span<u8> /*into*/) override { return 0; }
};

}  // namespace

PartyBenchmark::PartyBenchmark(const LoadedProgram& program, const EngineOptions& engine,
                               uop::Party party)
    : PartyBenchmark(program, engine, party,
                     party == uop::Party::Bob ? garble::make_pipe()
                                              : Ends(std::make_unique<Sink>(), nullptr)) {}

PartyBenchmark::PartyBenchmark(const LoadedProgram& program, const EngineOptions& engine,
                               uop::Party party, Ends ends)
    : transport_(std::move(ends.first)),
      protocol_(party, *transport_, engine.cpu),
      session_(program, engine) {
  wires_of(session_.instance(), *program.format).attach(protocol_.domain());
  if (ends.second) {
    feeder_ = std::thread(&PartyBenchmark::feed, this, program, engine, std::move(ends.second));
  }
}

PartyBenchmark::~PartyBenchmark() {
  closing_ = true;
  transport_.reset();
  if (feeder_.joinable()) feeder_.join();
}

Outcome PartyBenchmark::run(const Budget& budget) {
  session_.reset();
  protocol_.open_for_benchmark();
  const Outcome outcome = session_.run(budget);
  protocol_.channel().flush();
  return outcome;
}

void PartyBenchmark::feed(const LoadedProgram& program, const EngineOptions& engine,
                          std::unique_ptr<garble::Transport> end) const {
  try {
    PartyBenchmark garbler(program, engine, uop::Party::Alice, {std::move(end), nullptr});
    const Budget budget{.poll = [this] { return !closing_; }};
    while (garbler.run(budget) == Outcome::Ended) continue;
  } catch (...) {
    return;  // either the evaluator has left, or it learns of this as the pipe closes
  }
}

}  // namespace quintet::runtime
