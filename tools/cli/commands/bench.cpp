#include <algorithm>
#include <ctime>

#include "runtime/circuits/party_benchmark.h"
#include "tools/cli/reported_command.h"

namespace quintet::cli {
namespace {

using runtime::Outcome;
using runtime::Tier;

enum class Mode : u8 { Run, Garble, Evaluate };
constexpr std::string_view kModeNames[] = {"run", "garble", "evaluate"};
constexpr double kDefaultSeconds = 0.5;

std::string_view tier_name(Tier tier) {
  return tier == Tier::Auto ? "auto" : tier == Tier::Interp ? "interp" : "jit";
}

// Time on this thread alone, which leaves out the garbler who feeds an evaluator.
double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

// Sums over the runs in one tier.
struct Measurement {
  Tier tier;
  u64 runs = 0;
  double seconds = 0;
  double first_seconds = 0;
  double best_seconds = 0;
  runtime::Stats stats;
  u64 and_gates = 0;

  void add_run(const runtime::Stats& run, double time) {
    if (runs++ == 0) first_seconds = best_seconds = time;
    best_seconds = std::min(best_seconds, time);
    seconds += time;
    add_counts(run);
  }

  void add_counts(const runtime::Stats& more) {
    stats.instructions += more.instructions;
    stats.jit_instructions += more.jit_instructions;
    if (stats.jit_unavailable.empty()) stats.jit_unavailable = more.jit_unavailable;
  }
};

class Bench {
 public:
  Bench(const Arguments& arguments, Console& console)
      : mode_(static_cast<Mode>(arguments.options.choice("mode", {"run", "garble", "evaluate"}))),
        repeat_(arguments.options.number("repeat")),
        engine_(read_engine_options(arguments)),
        budget_(read_budget(arguments)),
        every_tier_(mode_ == Mode::Run && !arguments.has("tier")),
        console_(console) {
    if (repeat_ == u64{0}) fail(ErrorKind::Usage, "--repeat takes a number above zero");
    if (mode_ != Mode::Run && arguments.has("fuel")) {
      fail(ErrorKind::Usage, "--fuel can only cut short --mode run");
    }
    if (mode_ != Mode::Run && !arguments.format_options.entries().empty()) {
      fail(ErrorKind::Usage, "--{} is only for --mode run: here both inputs are zero",
           arguments.format_options.entries()[0].first);
    }
  }

  void measure(const runtime::LoadedProgram& program) {
    for (const Tier tier : {Tier::Interp, Tier::Jit, Tier::Auto}) {
      if (!every_tier_ && tier != engine_.tier) continue;
      runtime::EngineOptions engine = engine_;
      engine.tier = tier;
      Measurement& sums = measurements_.emplace_back(Measurement{tier});
      mode_ == Mode::Run ? run_alone(program, engine, sums) : time_party(program, engine, sums);
    }
  }

  void report(Report& report) const {
    Measurement total{};
    report.key("mode").text(kModeNames[static_cast<size_t>(mode_)]);
    report.key("cpu").text(engine_.cpu.name());
    report.key("tiers").begin_list();
    for (const Measurement& sums : measurements_) {
      report.begin_object();
      report.key("tier").text(tier_name(sums.tier));
      report.key("runs").unsigned_integer(sums.runs);
      report.key("seconds").real(sums.seconds);
      report.key("first_seconds").real(sums.first_seconds);
      report.key("best_seconds").real(sums.best_seconds);
      report_work(sums, report);
      report.end();
      total.add_counts(sums.stats);
      total.and_gates += sums.and_gates;
    }
    report.end();
    report.key("stats").begin_object();
    report_work(total, report);
    report.end();
  }

  void summarize() const {
    Output& out = console_.out();
    out.print("{:8}{:>9}{:>13}{:>13}{:>10}{:>20}\n", "tier", "runs", "first, ms", "best, ms",
              "compiled", mode_ == Mode::Run ? "M instructions/s" : "M AND gates/s");
    for (const Measurement& sums : measurements_) {
      const u64 work = mode_ == Mode::Run ? sums.stats.instructions : sums.and_gates;
      out.print("{:8}{:9}{:13.3f}{:13.3f}{:9.0f}%{:20.1f}\n", tier_name(sums.tier), sums.runs,
                1e3 * sums.first_seconds, 1e3 * sums.best_seconds,
                100.0 * sums.stats.jit_instructions / std::max<u64>(sums.stats.instructions, 1),
                1e-6 * work / std::max(sums.best_seconds * sums.runs, 1e-9));
    }
  }

 private:
  bool wants_more(const Measurement& sums) const {
    return repeat_ ? sums.runs < *repeat_ : sums.seconds < kDefaultSeconds;
  }

  void run_alone(const runtime::LoadedProgram& program, const runtime::EngineOptions& engine,
                 Measurement& sums) const {
    runtime::Session session(program, engine);
    while (wants_more(sums)) {
      const double start = cpu_seconds();
      if (sums.runs != 0) session.reset();
      const Outcome outcome = session.run(budget_);
      sums.add_run(session.stats(), cpu_seconds() - start);
      if (outcome != Outcome::Ended && outcome != Outcome::OutOfFuel) throw *session.error();
    }
  }

  void time_party(const runtime::LoadedProgram& program, const runtime::EngineOptions& engine,
                  Measurement& sums) const {
    runtime::PartyBenchmark party_benchmark(
        program, engine, mode_ == Mode::Garble ? uop::Party::Alice : uop::Party::Bob);
    for (double start = cpu_seconds(); wants_more(sums);) {
      if (party_benchmark.run(budget_) != Outcome::Ended) throw *party_benchmark.session().error();
      const double end = cpu_seconds();
      sums.add_run(party_benchmark.session().stats(), end - std::exchange(start, end));
      sums.and_gates += party_benchmark.and_gates();
    }
  }

  void report_work(const Measurement& sums, Report& report) const {
    report_counts(sums.stats, report);
    if (mode_ != Mode::Run) report.key("and_gates").unsigned_integer(sums.and_gates);
  }

  Mode mode_;
  std::optional<u64> repeat_;
  runtime::EngineOptions engine_;
  runtime::Budget budget_;
  bool every_tier_;
  Console& console_;
  std::vector<Measurement> measurements_;
};

int run_bench(const Arguments& arguments, Console& console) {
  Bench bench(arguments, console);
  ReportedCommand command(arguments, console);
  return command.run([&](const runtime::LoadedProgram& program) {
    bench.measure(program);
    if (!command.print_json([&](Report& report) { bench.report(report); })) bench.summarize();
  });
}

}  // namespace

Command bench_command() {
  FlagGroup own{"Options",
                {{"mode", "MODE", "run (the default), or for a circuit garble or evaluate"},
                 {"repeat", "N", "Runs in each tier; by default as many as take half a second"},
                 format_flag(),
                 json_flag()}};
  std::vector<FlagGroup> groups = with_format_flags(
      {std::move(own), budget_flags()}, {OptionSpec::Role::Load, OptionSpec::Role::Run});
  groups.push_back(engine_flags());
  groups.push_back(limit_flags());
  return {.name = "bench",
          .summary = "Time a program in each tier, or time garbling or evaluating it",
          .description =
              "Times are CPU time on one thread, and leave out loading. Compiled code is kept, so "
              "the first run shows the cost of compiling and the best the speed after it. --fuel "
              "cuts each run short, for a program that is long or never ends. Garbling and "
              "evaluating use one tier, zero inputs and fresh labels for each run, with no network "
              "and no oblivious transfer.",
          .groups = std::move(groups),
          .examples = {"quintet bench demo.ksasm --fuel 100000000",
                       "quintet bench sum.pcf2 --mode garble --repeat 1000 --json"},
          .run = run_bench};
}

}  // namespace quintet::cli
