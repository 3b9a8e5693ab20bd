#include "runtime/circuits/two_party.h"

#include <mutex>
#include <thread>

#include "garble/protocol.h"
#include "runtime/circuits/program_outline.h"

namespace quintet::runtime {
namespace {

using Clock = std::chrono::steady_clock;

garble::Contribution contribution_of(const PartyOptions& options, u64 memory_bytes) {
  const std::span<const Bytes> inputs =
      options.inputs.empty() ? std::span(&options.input, 1) : options.inputs;
  return {options.protocol, inputs, options.runs, memory_bytes};
}

// Tables must not wait in the buffer while the program does something long and public, or the other
// party would take it for a stall.
Budget with_flushing(const Budget& budget, garble::Channel& channel) {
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

// Runs the program from its start for each batch of runs, and adds up the instructions.
Stats play_all_runs(Session& session, garble::Protocol& protocol, const Budget& whole) {
  static constexpr std::chrono::milliseconds kPollInterval{2};
  const Clock::time_point start = Clock::now();
  Clock::time_point poll_due = start + kPollInterval;
  Budget budget = with_flushing(whole, protocol.channel());
  u64 runs_done = 0, instructions = 0, jit_instructions = 0;
  while (const u32 lanes = protocol.start_runs()) {
    // A short run ends before the engine looks at the clock or polls, so that is done here too.
    if (const Clock::time_point now = Clock::now(); runs_done != 0) {
      session.reset();
      if (whole.seconds > 0) {
        budget.seconds = whole.seconds - std::chrono::duration<double>(now - start).count();
        if (budget.seconds <= 0) {
          fail(ErrorCode::TimedOut, "timed out after {} of {} runs", runs_done, protocol.runs());
        }
      }
      if (now >= poll_due) {
        if (!budget.poll()) session.cancel();
        poll_due = now + kPollInterval;
      }
    }
    if (session.run(budget) != Outcome::Ended) {
      flush_if_possible(protocol.channel());
      throw *session.error();
    }
    runs_done += lanes;
    instructions += lanes * session.stats().instructions;
    jit_instructions += lanes * session.stats().jit_instructions;
  }
  Stats stats = session.stats();
  stats.instructions = instructions;
  stats.jit_instructions = jit_instructions;
  return stats;
}

}  // namespace

void check_party_options(const PartyOptions& options) {
  garble::check_contribution(contribution_of(options, 0));
}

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

  protocol.open(outline_of(program, options.protocol),
                contribution_of(options, program.limits.memory_bytes));
  wires.attach(protocol.domain());
  wires.limit_outputs(program.limits.events / protocol.runs());
  const Stats stats = play_all_runs(session, protocol, options.budget);
  std::vector<u32> outputs = protocol.close();
  return {.outputs = std::move(outputs),
          .runs = protocol.runs(),
          .gates = wires.counts,
          .and_gates = protocol.domain().and_gates(),
          .bytes_sent = channel.bytes_sent(),
          .bytes_received = channel.bytes_received(),
          .stats = stats,
          .reads = wires.reads(options.party)};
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
