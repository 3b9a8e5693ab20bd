#include "runtime/circuits/two_party.h"

#include <mutex>
#include <thread>

#include "garble/protocol.h"

namespace quintet::runtime {
namespace {

// Of the disassembly, which shows nothing of how the file was laid out or named.
garble::Digest digest_of(const LoadedProgram& program) {
  garble::Sha256 sha;
  sha.print("{}\n", program.format->name);
  program.program->disassemble(sha);
  return sha.finish();
}

// Tables must not wait in the buffer while the program does something long and public, or the other
// party would take it for a stall.
Budget with_flushing(const Budget& budget, garble::Channel& channel) {
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kLongestDelay{50};
  Budget flushing = budget;
  flushing.poll = [&, due = Clock::now() + kLongestDelay]() mutable {
    if (const auto now = Clock::now(); now >= due) {
      channel.flush();
      due = now + kLongestDelay;
    }
    return !budget.poll || budget.poll();
  };
  return flushing;
}

// With all that was made before a fault, the other party reaches it too and can say what it is.
void flush_if_possible(garble::Channel& channel) {
  try {
    channel.flush();
  } catch (const Error&) {
    return;  // the fault matters more
  }
}

}  // namespace

uop::WireState& wires_of(Instance& instance, const Format& format) {
  uop::WireState* const wires = instance.wires();
  if (wires == nullptr) fail(ErrorKind::Usage, "a {} program is not a circuit", format.name);
  return *wires;
}

void require_circuit(const LoadedProgram& program) {
  wires_of(*program.program->instantiate(program.options, program.limits), *program.format);
}

PartyResult run_party(const LoadedProgram& program, const PartyOptions& options,
                      garble::Transport& transport) {
  garble::Protocol protocol(options.party, transport, options.engine.cpu, options.test_seed);
  garble::Channel& channel = protocol.channel();
  Session session(program, options.engine);
  uop::WireState& wires = wires_of(session.instance(), *program.format);
  wires.attach(protocol.domain());

  protocol.open(digest_of(program), options.input);
  if (session.run(with_flushing(options.budget, channel)) != Outcome::Ended) {
    flush_if_possible(channel);
    throw *session.error();
  }
  std::vector<u32> outputs = protocol.close();
  return {.outputs = std::move(outputs),
          .gates = wires.counts,
          .and_gates = protocol.domain().and_gates(),
          .bytes_sent = channel.bytes_sent(),
          .bytes_received = channel.bytes_received(),
          .stats = session.stats()};
}

TwoPartyResult run_both_parties(const LoadedProgram& program, const PartyOptions& alice,
                                const PartyOptions& bob) {
  TwoPartyResult result;
  std::mutex mutex;
  std::optional<Error> first_error;
  // The end closes after the error is noted, and only then can the other party fail for lack of it.
  const auto play = [&](PartyOptions options, uop::Party party,
                        std::unique_ptr<garble::Transport> end, PartyResult& into) {
    try {
      options.party = party;
      into = run_party(program, options, *end);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (!first_error) first_error = current_error();
    }
  };
  auto ends = garble::make_pipe();
  std::thread evaluator([&] { play(bob, uop::Party::Bob, std::move(ends.second), result.bob); });
  play(alice, uop::Party::Alice, std::move(ends.first), result.alice);
  evaluator.join();
  if (first_error) throw Error(*first_error);
  return result;
}

}  // namespace quintet::runtime
