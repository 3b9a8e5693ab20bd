#include "frontends/json_report.h"
#include "frontends/registry.h"
#include "runtime/tracer.h"
#include "support/output_file.h"
#include "tools/cli/flags.h"
#include "tools/cli/program_file.h"
#include "tools/cli/run_stats.h"

namespace quintet::cli {
namespace {

using runtime::Outcome;
using runtime::Peek;
using runtime::Session;

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

void print_peek(Instance& instance, const Peek& peek, Output& out) {
  constexpr size_t kValuesOnALine = 16;
  const std::vector<i64> values = instance.peek(peek.address, peek.count);
  for (size_t index = 0; index < values.size(); ++index) {
    if (index % kValuesOnALine == 0) out.print("{:#06x}:", peek.address + index);
    const bool last = (index + 1) % kValuesOnALine == 0 || index + 1 == values.size();
    out.print(" {}{}", values[index], last ? "\n" : "");
  }
}

class Run {
 public:
  Run(const Arguments& arguments, Console& console)
      : arguments_(arguments),
        console_(console),
        json_(arguments.has("json")),
        limits_(read_limits(arguments)),
        engine_(read_engine_options(arguments)),
        budget_(read_budget(arguments)) {
    if (arguments.has("dump-jit")) engine_.dump = &console.err();
    peeks_ = read_peeks(arguments);
    const auto name = arguments.options.text("format");
    format_ = name ? &format_named(*name) : format_with_extension(arguments.files[0]);
  }

  int all() {
    try {
      load();
      execute();
      session_->instance().write_files(session_->outcome() == Outcome::Ended);
    } catch (...) {
      return show_failure(runtime::current_error());
    }
    return show_result();
  }

 private:
  void load() {
    const Stopwatch stopwatch;
    const ProgramFile file = ProgramFile::open(arguments_, limits_);
    format_ = file.format;
    check_output_files();
    runtime::LoadedProgram loaded = file.load(limits_);
    console_.warn(loaded.program->warnings);
    if (file.core) file.core->link(loaded, budget_);
    session_.emplace(loaded, engine_);
    session_->instance().inherited_warnings = console_.warnings();
    console_.warn(session_->instance().warnings(false));
    console_.show_warnings();
    if (!peeks_.empty()) {
      // A bad address should not come to light only after a long run. Reading may stir a device.
      for (const Peek& peek : peeks_) session_->instance().check_peek(peek.address, peek.count);
      session_->reset();
    }
    session_->instance().diagnostics = &console_.err();
    timings_.load_seconds = stopwatch.seconds();
  }

  void execute() {
    const InterruptGuard guard;
    const Stopwatch stopwatch;
    budget_.poll = [&] {
      if (console_.progress_due() && !arguments_.has("trace")) show_progress(stopwatch.seconds());
      return !InterruptGuard::interrupted();
    };
    if (arguments_.has("trace")) {
      runtime::Tracer tracer(*session_, console_.err());
      session_->run_stepwise(budget_, [&] { tracer.observe(); });
    } else {
      session_->run(budget_);
    }
    timings_.run_seconds = stopwatch.seconds();
    console_.clear_progress();
  }

  void show_progress(double seconds) {
    const Instance& instance = session_->instance();
    console_.progress(fmt::format("{:.0f} s, {:.1f} million instructions, at {}", seconds,
                                  1e-6 * session_->stats().instructions,
                                  instance.describe(instance.machine().location)));
  }

  // Finds a wrong name before the run, whose result would be lost if it were found after.
  void check_output_files() {
    for (const OptionSpec& option : format_->options) {
      const auto given = arguments_.format_options.text(option.name);
      if (!given || option.role != OptionSpec::Role::OutputFile) continue;
      check_output_path(std::string(*given), arguments_.files[0]);
      if (*given != "-" && *given != "/dev/stdout") continue;
      if (json_ || std::exchange(file_on_standard_output_, true)) {
        fail(ErrorKind::Usage, "--{} cannot share standard output with {}", option.name,
             json_ ? "--json" : "another file");
      }
    }
  }

  int show_failure(const Error& error) {
    if (json_ && error.kind != ErrorKind::Usage) {
      JsonReport report(console_.out());
      report.begin_object();
      runtime::report_failure(report, format_ != nullptr ? format_->name : "unknown", error);
      report_warnings(report, console_.warnings());
      report.end();
    }
    return console_.show(error);
  }

  int show_result() {
    console_.warn(session_->instance().warnings(session_->outcome() == Outcome::Ended));
    const auto error = session_->error();
    try {
      json_ ? print_json() : print_summary();
    } catch (const Error&) {
      if (error) console_.show(*error);  // it may be why there is nothing to peek at
      throw;
    }
    const int code = error ? console_.show(*error) : 0;
    return session_->outcome() == Outcome::Cancelled ? kInterruptedExit : code;
  }

  void print_json() {
    runtime::ReportOptions options{peeks_};
    if (arguments_.has("stats")) {
      options.more_stats = [&](Report& report) { report_stats(*session_, timings_, report); };
    }
    JsonReport report(console_.out());
    report.begin_object();
    session_->report(report, options);
    report.end();
  }

  void print_summary() {
    Output& out = file_on_standard_output_ ? console_.err() : console_.text();
    session_->instance().summarize(out);
    for (const Peek& peek : peeks_) print_peek(session_->instance(), peek, out);
    if (const std::string& reason = session_->stats().jit_unavailable; !reason.empty()) {
      console_.err().print("quintet: nothing was compiled: {}\n", reason);
    }
    if (arguments_.has("stats")) print_stats(*session_, timings_, console_.err());
  }

  const Arguments& arguments_;
  Console& console_;
  bool json_;
  bool file_on_standard_output_ = false;
  Limits limits_;
  runtime::EngineOptions engine_;
  runtime::Budget budget_;
  std::vector<Peek> peeks_;
  const Format* format_;
  std::optional<Session> session_;
  Timings timings_;
};

int run(const Arguments& arguments, Console& console) { return Run(arguments, console).all(); }

}  // namespace

Command run_command() {
  FlagGroup own{
      "Options",
      {format_flag(),
       core_flag(),
       json_flag(),
       peek_flag(),
       {"stats", "", "Show the time to load, compile and run, and the hottest places"},
       {"trace", "", "Print each guest instruction and what it changed, on standard error"},
       {"dump-jit", "", "Print the optimised micro-ops and machine code, on standard error"}}};
  std::vector<FlagGroup> groups = with_format_flags({std::move(own), budget_flags()});
  groups.push_back(engine_flags());
  groups.push_back(limit_flags());
  return {
      .name = "run",
      .summary = "Run a program",
      .description =
          "A FILE of - is standard input. The exit code is 0 if the program ends normally, 1 if "
          "it is invalid or faults, 2 for a wrong command line or a file that cannot be read "
          "or written, 3 if a limit stops it, and 130 after Ctrl-C.",
      .groups = std::move(groups),
      .examples = {"quintet run spec.dsg -o image.bin",
                   "quintet run sum.pcf2 --alice 1f --bob 2a --json",
                   "quintet run demo.ksasm --fuel 100 --trace"},
      .run = run};
}

}  // namespace quintet::cli
