#include "tools/fuzz/lockstep.h"

#include <algorithm>

namespace quintet::fuzz {
namespace {

// Stops also come at doubling distances, so that a difference early in a long run is found early,
// and before something overwrites it.
u64 next_stop(u64 reached, const Trial& trial) {
  constexpr u64 kShortest = u64{1} << 20;
  constexpr u64 kLongest = u64{1} << 28;
  const u64 stop = std::min(reached + std::clamp(reached, kShortest, kLongest), trial.fuel);
  const auto cut = std::ranges::upper_bound(trial.cuts, reached);
  return cut == trial.cuts.end() ? stop : std::min(stop, *cut);
}

// Runs on to an instruction count, with a poll of its own beside the trial's.
bool advance_polled(Run& run, u64 count, const Trial& trial, const std::function<void()>& on_poll) {
  const auto poll = [&] {
    on_poll();
    return !trial.poll || trial.poll(run.instructions());
  };
  return run.session().run({.fuel = count - run.instructions(), .poll = poll}) !=
         runtime::Outcome::Cancelled;
}

bool advance_with_host(Run& run, u64 count, const Trial& trial) {
  const auto call_back = [&] { run.host()->called_back(run.instructions()); };
  if (run.instructions() != 0) call_back();
  return advance_polled(run, count, trial, call_back);
}

// A write from a poll must do what stopping there, writing and resuming does. The subject runs
// first, since the oracle has to know where its polls came.
bool advance_and_replay(Run& oracle, Run& subject, u64 count, const Trial& trial) {
  std::vector<std::pair<u64, Host::Write>> writes;
  const auto write_at_times = [&] {
    // The interpreter cannot be stopped before glue, which takes no fuel.
    const Instance& guest = subject.instance();
    if (guest.instruction_at(guest.machine().location).empty()) return;
    const std::optional<Host::Write> write =
        subject.host()->choose_write(trial.polls == Polls::Constant ? 2 : 30);
    if (!write) return;
    writes.emplace_back(subject.instructions(), *write);
    subject.host()->inspect();
    subject.host()->apply(*write);
  };
  if (!advance_polled(subject, count, trial, write_at_times)) return false;
  for (const auto& [when, write] : writes) {
    if (!advance(oracle, when, trial)) return false;
    oracle.host()->inspect();
    oracle.host()->apply(write);
  }
  return advance(oracle, count, trial);
}

bool advance_both(Run& oracle, Run& subject, u64 count, const Trial& trial) {
  if (subject.host() == nullptr)
    return advance(oracle, count, trial) && advance(subject, count, trial);
  if (trial.polls != Polls::Regular) return advance_and_replay(oracle, subject, count, trial);
  return advance_with_host(oracle, count, trial) && advance_with_host(subject, count, trial);
}

// A built-in device's bytes may lie in the Machine where they are mapped, or beside it. A reset
// instance remembers which was quicker, and so may choose otherwise than a new one.
bool differs_in_layout_alone(Instance& fresh, Instance& reset, u32 offset) {
  constexpr u32 kRowBytes = 8;
  const uop::Range row{offset, offset / kRowBytes * kRowBytes + kRowBytes};
  const auto devices = [&](Instance& one) {
    return one.machine().watches({offset, offset + 1}) & uop::kDevice;
  };
  return row.end <= fresh.machine().memory_size() && devices(fresh) != devices(reset) &&
         fresh.peek(offset, row.size()) == reset.peek(offset, row.size());
}

}  // namespace

bool advance(Run& run, u64 count, const Trial& trial) {
  runtime::Budget budget{count - run.instructions()};
  if (trial.poll) budget.poll = [&] { return trial.poll(run.instructions()); };
  return run.session().run(budget) != runtime::Outcome::Cancelled;
}

Verdict run_in_lockstep(Run& oracle, Run& subject, const Trial& trial) {
  Verdict verdict;
  do {
    const u64 stop = next_stop(verdict.reached, trial);
    verdict.gave_up = !advance_both(oracle, subject, stop, trial);
    if (verdict.gave_up) break;
    verdict.mismatches = oracle.compare(subject, trial.resident_only);
    verdict.reached = stop;
    if (!verdict.differs()) verdict.agreed = oracle.instructions();
  } while (!verdict.differs() && oracle.can_go_on() && verdict.reached < trial.fuel);

  // One more than the count, since an instruction that faults needs fuel and yet does not count.
  verdict.reached =
      std::min(verdict.reached, std::max(oracle.instructions(), subject.instructions()) + 1);
  verdict.outcome = oracle.session().outcome();
  verdict.error = oracle.session().error();
  verdict.stats = subject.session().stats();
  // Where constant polls come, and so what they write, depends on the CPU level.
  if (trial.wants_digest && trial.polls != Polls::Constant) verdict.digest = subject.digest();
  return verdict;
}

void run_again(const Run& oracle, Run& subject, const Trial& trial, Verdict& verdict) {
  subject.reset();
  verdict.gave_up = !advance(subject, trial.fuel, trial);
  if (verdict.gave_up) return;
  verdict.mismatches = oracle.compare(subject, trial.resident_only);
  std::erase_if(verdict.mismatches, [&](const Mismatch& mismatch) {
    return mismatch.offset &&
           differs_in_layout_alone(oracle.instance(), subject.instance(), *mismatch.offset);
  });
  verdict.stats.compiled_opcodes = subject.session().stats().compiled_opcodes;
  verdict.blame("in the second run");
}

}  // namespace quintet::fuzz
