#pragma once

#include <atomic>
#include <chrono>

#include "frontends/format.h"
#include "runtime/executor.h"

namespace quintet::runtime {

// A program with what it was loaded under. Copies share the program, and so may threads.
struct LoadedProgram {
  // Checks that the format has the options, and loads.
  static LoadedProgram load(const Format& format, Source source, Options options = {},
                            const Limits& limits = {});

  const Format* format = nullptr;
  std::shared_ptr<const Program> program;
  Options options;
  Limits limits;
};

// What one call of Session::run() may spend.
struct Budget {
  u64 fuel = Executor::kNoFuelLimit;
  double seconds = 0;  // by the wall clock; 0 is no limit
  // Called every few milliseconds of a long run; false cancels it.
  Executor::Poll poll;
};

// A run can go on after Ready, OutOfFuel, TimedOut and Cancelled.
enum class Outcome : u8 { Ready, Ended, Failed, OutOfFuel, TimedOut, Cancelled };

struct Peek {
  u64 address = 0;
  u64 count = 0;
};

struct ReportOptions {
  std::span<const Peek> peeks;
  // Adds fields to "stats", after the instruction counts.
  std::function<void(Report&)> more_stats;
};

// An instance of a program and the engine that runs it. It belongs to one thread, but for cancel().
class Session {
 public:
  Session(const LoadedProgram& loaded, const EngineOptions& engine);
  Session(const Format& format, std::unique_ptr<Instance> instance, const EngineOptions& engine);

  // Starts or resumes. Once the program has ended or failed, this only says so again. Never throws.
  Outcome run(const Budget& budget);
  Outcome run() { return run(Budget{}); }
  // The same, an instruction at a time. `observe` is called before the first and after each, with
  // outcome() OutOfFuel if the program has more to run. What it throws passes through.
  Outcome run_stepwise(const Budget& budget, const std::function<void()>& observe);
  // Stops the run in progress, or else the next. Safe from any thread or a signal handler.
  void cancel() { cancelled_.store(true, std::memory_order_relaxed); }
  // Back to before the first instruction. Compiled code stays.
  void reset();
  // Lets a run that a host's handler ended go on from where it stopped.
  void reopen() { outcome_ = outcome_ == Outcome::Ended ? Outcome::Ready : outcome_; }

  Outcome outcome() const { return outcome_; }
  // Why the last run did not reach the program's end, and where it stopped.
  std::optional<Error> error() const;
  // "ok", "error", "limit" or "interrupted".
  std::string_view status() const;

  // Writes the fields of the JSON report into an open object. A bad peek throws before the first.
  void report(Report& report, const ReportOptions& options = {});

  const Format& format() const { return format_; }
  Instance& instance() const { return *instance_; }
  const Executor& executor() const { return executor_; }
  const Stats& stats() const { return executor_.stats(); }

 private:
  bool start(const Budget& budget);
  Outcome advance(u64 fuel);
  bool may_go_on();

  const Format& format_;
  std::unique_ptr<Instance> instance_;
  Executor executor_;
  const Executor::Poll poll_ = [this] { return may_go_on(); };
  const Budget* budget_ = nullptr;  // of the run in progress
  std::chrono::steady_clock::time_point started_;
  double seconds_allowed_ = 0;
  Outcome outcome_ = Outcome::Ready;
  std::atomic<bool> cancelled_ = false;
};

// The exception being handled as an Error. A failed allocation is an ErrorKind::Limit.
Error current_error();

// The fields of the report on a program that did not load, written into an open object.
void report_failure(Report& report, std::string_view format_name, const Error& error);

}  // namespace quintet::runtime
