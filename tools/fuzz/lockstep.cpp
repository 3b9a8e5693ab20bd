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

// A write from a poll must do what stopping there, writing and resuming does. The subject runs
// first, since the oracle has to know where its polls came.
bool advance_with_host(Run& oracle, Run& subject, u64 count, const Trial& trial) {
  std::vector<std::pair<u64, Host::Write>> writes;
  const auto write_now = [&] {
    const std::optional<Host::Write> write = subject.host()->choose_write();
    if (!write) return;
    writes.emplace_back(subject.instructions(), *write);
    subject.host()->inspect();
    subject.host()->apply(*write);
  };
  if (subject.instructions() != 0) write_now();
  const auto poll = [&] { return !trial.poll || trial.poll(subject.instructions()); };
  if (subject.session().run({.fuel = count - subject.instructions(), .poll = poll}) ==
      runtime::Outcome::Cancelled) {
    return false;
  }
  for (const auto& [when, write] : writes) {
    if (when > oracle.instructions() && !advance(oracle, when, trial)) return false;
    oracle.host()->inspect();
    oracle.host()->apply(write);
  }
  return advance(oracle, count, trial);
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
    verdict.gave_up = subject.host() != nullptr
                          ? !advance_with_host(oracle, subject, stop, trial)
                          : !advance(oracle, stop, trial) || !advance(subject, stop, trial);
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
  if (trial.wants_digest) verdict.digest = subject.digest();
  return verdict;
}

void run_again(const Run& oracle, Run& subject, const Trial& trial, Verdict& verdict) {
  subject.reset();
  verdict.gave_up = !advance(subject, trial.fuel, trial);
  if (verdict.gave_up) return;
  verdict.mismatches = oracle.compare(subject, trial.resident_only);
  verdict.stats.compiled_opcodes = subject.session().stats().compiled_opcodes;
  verdict.blame("in the second run");
}

}  // namespace quintet::fuzz
