#include "runtime/session.h"

#include <new>
#include <stdexcept>

#include "frontends/registry.h"

namespace quintet::runtime {
namespace {

using Clock = std::chrono::steady_clock;

std::string_view status_of(const Error& error) {
  return error.kind == ErrorKind::Limit ? "limit" : "error";
}

void report_error(Report& report, const Error& error) {
  const Position& where = error.position;
  report.key("error").begin_object();
  report.key("code").text(error_code_name(error.code));
  report.key("message").text(error.message);
  if (!where.file.empty()) report.key("file").text(where.file);
  if (where.line != 0) report.key("line").unsigned_integer(where.line);
  if (where.column != 0) report.key("column").unsigned_integer(where.column);
  if (where.address) report.key("address").unsigned_integer(*where.address);
  if (!error.detail.empty()) report.key("detail").text(error.detail);
  report.end();
}

}  // namespace

LoadedProgram LoadedProgram::load(const Format& format, Source source, Options options,
                                  const Limits& limits) {
  check_options(format, options);
  check_file_size(source.name(), source.bytes().size(), limits.file_bytes);
  auto program = format.load(std::move(source), options, limits);
  return {&format, std::move(program), std::move(options), limits};
}

Session::Session(const LoadedProgram& loaded, const EngineOptions& engine)
    : Session(*loaded.format, loaded.program->instantiate(loaded.options, loaded.limits), engine) {
  instance_->inherited_warnings = loaded.program->warnings;
}

Session::Session(const Format& format, std::unique_ptr<Instance> instance,
                 const EngineOptions& engine)
    : format_(format), instance_(std::move(instance)), executor_(*instance_, engine) {}

Outcome Session::run(const Budget& budget) {
  return start(budget) ? advance(budget.fuel) : outcome_;
}

Outcome Session::run_stepwise(const Budget& budget, const std::function<void()>& observe) {
  if (!start(budget)) return outcome_;
  advance(0);  // past any glue before the first instruction
  observe();
  for (u64 fuel = budget.fuel; fuel > 0 && outcome_ == Outcome::OutOfFuel && may_go_on(); --fuel) {
    advance(1);
    observe();
  }
  return outcome_;
}

bool Session::start(const Budget& budget) {
  if (outcome_ == Outcome::Ended || outcome_ == Outcome::Failed) return false;
  if (cancelled_.load(std::memory_order_relaxed)) {
    cancelled_.store(false, std::memory_order_relaxed);
    outcome_ = Outcome::Cancelled;
    return false;
  }
  budget_ = &budget;
  seconds_allowed_ = budget.seconds;
  if (budget.seconds > 0) started_ = Clock::now();
  return true;
}

Outcome Session::advance(u64 fuel) {
  switch (executor_.run(fuel, poll_)) {
    case Stop::Halted: outcome_ = Outcome::Ended; break;
    case Stop::Failed: outcome_ = Outcome::Failed; break;
    case Stop::OutOfFuel: outcome_ = Outcome::OutOfFuel; break;
    case Stop::Interrupted: break;  // may_go_on() has said why
  }
  return outcome_;
}

bool Session::may_go_on() {
  if (cancelled_.exchange(false, std::memory_order_relaxed) ||
      (budget_->poll && !budget_->poll())) {
    outcome_ = Outcome::Cancelled;
    return false;
  }
  if (seconds_allowed_ > 0 &&
      Clock::now() - started_ >= std::chrono::duration<double>(seconds_allowed_)) {
    outcome_ = Outcome::TimedOut;
    return false;
  }
  return true;
}

void Session::reset() {
  instance_->reset();
  executor_.reset_counts();
  outcome_ = Outcome::Ready;
  cancelled_.store(false, std::memory_order_relaxed);
}

std::optional<Error> Session::error() const {
  const auto stopped = [&](ErrorCode code, std::string_view why, std::string_view option) {
    const u64 count = stats().instructions;
    return Error(code, fmt::format("{}: {} after {} instruction{}{}",
                                   instance_->describe(instance_->machine().location), why, count,
                                   count == 1 ? "" : "s", option));
  };
  switch (outcome_) {
    case Outcome::Ready:
    case Outcome::Ended: break;
    case Outcome::Failed: return executor_.error();
    case Outcome::OutOfFuel: return stopped(ErrorCode::OutOfFuel, "out of fuel", " (--fuel)");
    case Outcome::TimedOut:
      return stopped(ErrorCode::TimedOut, "out of time",
                     fmt::format(" (--timeout {})", seconds_allowed_));
    case Outcome::Cancelled: return stopped(ErrorCode::Cancelled, "interrupted", "");
  }
  return std::nullopt;
}

std::string_view Session::status() const {
  switch (outcome_) {
    case Outcome::Ready:
    case Outcome::Ended: break;
    case Outcome::Failed: return status_of(*executor_.error());
    case Outcome::OutOfFuel:
    case Outcome::TimedOut: return "limit";
    case Outcome::Cancelled: return "interrupted";
  }
  return "ok";
}

void Session::report(Report& report, const ReportOptions& options) {
  std::vector<std::vector<i64>> peeked;
  peeked.reserve(options.peeks.size());
  for (const Peek& peek : options.peeks) {
    peeked.push_back(instance_->peek(peek.address, peek.count));
  }

  report.key("format").text(format_.name);
  report.key("status").text(status());
  if (const auto problem = error()) report_error(report, *problem);
  report_warnings(report, instance_->warnings(outcome_ == Outcome::Ended));
  instance_->report(report);
  if (!peeked.empty()) {
    report.key("peek").begin_list();
    for (const std::vector<i64>& values : peeked) {
      report.begin_list();
      for (const i64 value : values) report.integer(value);
      report.end();
    }
    report.end();
  }

  const Stats& counts = stats();
  report.key("stats").begin_object();
  report.key("instructions").unsigned_integer(counts.instructions);
  report.key("jit_instructions").unsigned_integer(counts.jit_instructions);
  if (!counts.jit_unavailable.empty()) report.key("jit_unavailable").text(counts.jit_unavailable);
  if (options.more_stats) options.more_stats(report);
  report.end();
}

Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    // Short enough to need no allocation of its own.
    return {ErrorCode::OutOfMemory, "out of memory"};
  } catch (const std::length_error&) {
    return {ErrorCode::OutOfMemory, "out of memory"};
  } catch (const std::exception& other) {
    return {ErrorCode::Internal, fmt::format("internal error: {}", other.what())};
  }
}

void report_failure(Report& report, std::string_view format_name, const Error& error) {
  report.key("format").text(format_name);
  report.key("status").text(status_of(error));
  report_error(report, error);
}

}  // namespace quintet::runtime
