#include "tools/fuzz/campaign.h"

#include <atomic>
#include <thread>

#include "tools/fuzz/process.h"
#include "tools/fuzz/shrink.h"

namespace quintet::fuzz {
namespace {

// The exit codes of a child. A sanitizer's is none of these.
enum Finding : int { kAgreed = 0, kDiffered = 64, kInternalError, kRejected, kLongGap, kSlowTier };

struct Ledger {
  struct Worker {
    u64 current_run = 0;
    Tally tally;
  };

  std::atomic<u64> runs_started = 0;
  std::atomic<bool> stopping = false;
  std::array<Worker, kMostJobs> workers;
};

std::string describe(Exit exit) {
  if (exit.signal != 0) return "the run " + exit.describe_signal();
  switch (exit.code) {
    case kDiffered: return "the tiers differ";
    case kInternalError: return "both tiers met an internal error";
    case kRejected: return "the generated program does not load";
    case kLongGap: return "there is a long gap between polls";
    case kSlowTier: return "the default tier is far slower than the interpreter";
    default: return fmt::format("the run exited with code {}", exit.code);
  }
}

class Supervisor {
 public:
  explicit Supervisor(const Campaign& campaign) : campaign_(campaign), children_(campaign.jobs) {}

  Tally run() {
    for (u32 job = 0; job < campaign_.jobs; ++job) start(job);
    for (u32 alive = campaign_.jobs; alive > 0;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      const u64 started = std::min(ledger_->runs_started.load(), campaign_.runs);
      if (campaign_.poll && !campaign_.poll(started)) ledger_->stopping = true;
      for (u32 job = 0; job < campaign_.jobs; ++job) {
        const std::optional<Exit> exit = children_[job] ? children_[job]->ended() : std::nullopt;
        if (!exit) continue;
        children_[job].reset();
        if (*exit != Exit{kAgreed}) investigate(ledger_->workers[job].current_run, *exit);
        if (*exit != Exit{kAgreed} && !ledger_->stopping) {
          start(job);
        } else {
          --alive;
        }
      }
    }
    Tally total;
    for (u32 job = 0; job < campaign_.jobs; ++job) total.add(ledger_->workers[job].tally);
    return total;
  }

 private:
  void start(u32 job) {
    children_[job].emplace([&] { return work(ledger_->workers[job]); });
  }

  Case case_numbered(u64 run) const {
    Case made = Case::generate(campaign_.seed, run, campaign_.generator, campaign_.size);
    if (campaign_.cpu) made.trial.engine.cpu = *campaign_.cpu;
    return made;
  }

  // Takes one run after another, until one fails.
  int work(Ledger::Worker& worker) const {
    while (!ledger_->stopping) {
      const u64 taken = ledger_->runs_started++;
      if (taken >= campaign_.runs) break;
      worker.current_run = campaign_.first_run + taken;
      expect_progress_within(campaign_.seconds_to_hang);
      const Case current = case_numbered(worker.current_run);
      Verdict verdict;
      if (const Finding finding = examine(current, verdict); finding != kAgreed) return finding;
      count(current, verdict, worker);
    }
    return kAgreed;
  }

  Finding examine(const Case& subject, Verdict& verdict) const {
    runtime::LoadedProgram program;
    try {
      program = subject.load();
    } catch (const Error&) {
      return kRejected;
    }
    verdict = campaign_.judge(program, subject.trial);
    if (verdict.differs()) return kDiffered;
    if (verdict.error && verdict.error->code == ErrorCode::Internal) return kInternalError;
    if (subject.size != Size::Endless) return kAgreed;
    switch (check_pace(program, subject.trial.engine, campaign_.measure).finding) {
      case Pace::Finding::None: break;
      case Pace::Finding::LongGap: return kLongGap;
      case Pace::Finding::SlowTier: return kSlowTier;
    }
    return kAgreed;
  }

  static void count(const Case& done, const Verdict& verdict, Ledger::Worker& worker) {
    const runtime::Stats& stats = verdict.stats;
    Tally& tally = worker.tally;
    tally.by_generator[done.generator - all_generators().data()].add(
        {1, stats.jit_instructions != 0, verdict.outcome == runtime::Outcome::Failed,
         stats.instructions, stats.jit_instructions});
    for (unsigned i = 0; i < uop::kOpcodeCount; ++i)
      tally.compiled_opcodes[i] |= stats.compiled_opcodes[i];
    tally.digest += mix(worker.current_run, verdict.digest);
  }

  void investigate(u64 run, Exit exit) {
    // Every attempt that hangs costs this long, and a sound run takes a thousandth of it.
    const bool is_long = case_numbered(run).size != Size::Small;
    const double timeout = campaign_.seconds_to_hang / (is_long ? 2 : exit.hung() ? 40 : 10);
    // An attempt on a long case can take a second, and a whole shrinking thousands of attempts.
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    const auto fails_alike = [&](const Case& candidate) {
      if (campaign_.may_shrink && !campaign_.may_shrink()) return false;
      if (is_long && std::chrono::steady_clock::now() > deadline) return false;
      Child child([&] {
        expect_progress_within(timeout);
        Verdict verdict;
        return examine(candidate, verdict);
      });
      return child.wait() == exit;
    };
    Failure failure{run, describe(exit), case_numbered(run)};
    if (exit.code != kRejected) failure.shrunk = shrink(std::move(failure.shrunk), fails_alike);
    if (!campaign_.on_failure(failure)) ledger_->stopping = true;
  }

  const Campaign& campaign_;
  Shared<Ledger> ledger_;
  std::vector<std::optional<Child>> children_;
};

}  // namespace

void Tally::Counts::add(const Counts& more) {
  runs += more.runs;
  compiled_runs += more.compiled_runs;
  faulted_runs += more.faulted_runs;
  instructions += more.instructions;
  jit_instructions += more.jit_instructions;
}

void Tally::add(const Tally& more) {
  for (size_t i = 0; i < kMostGenerators; ++i) by_generator[i].add(more.by_generator[i]);
  for (size_t i = 0; i < uop::kOpcodeCount; ++i) compiled_opcodes[i] |= more.compiled_opcodes[i];
  digest += more.digest;
}

Tally::Counts Tally::total() const {
  Counts sum;
  for (const Counts& counts : by_generator) sum.add(counts);
  return sum;
}

Tally Campaign::run() const { return Supervisor(*this).run(); }

}  // namespace quintet::fuzz
