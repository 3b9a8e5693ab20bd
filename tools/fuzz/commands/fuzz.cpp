#include <sys/stat.h>

#include <random>

#include "frontends/json_report.h"
#include "support/output_file.h"
#include "tools/cli/flags.h"
#include "tools/fuzz/campaign.h"

namespace quintet::cli {
namespace {

using fuzz::Tally;

constexpr double kDefaultSeconds = 10;

class Fuzz {
 public:
  Fuzz(const Arguments& arguments, Console& console)
      : console_(console),
        json_(arguments.has("json")),
        folder_(arguments.options.text("save").value_or(".")),
        most_failures_(arguments.options.number("max-failures").value_or(1)),
        seconds_(read_seconds(arguments, "seconds")
                     .value_or(arguments.has("runs") ? 0 : kDefaultSeconds)) {
    const Options& options = arguments.options;
    if (const auto name = options.text("format"))
      campaign_.generator = &fuzz::generator_named(*name);
    if (const auto level = options.text("cpu")) campaign_.cpu = Cpu::parse(*level);
    if (arguments.has("size")) {
      campaign_.size =
          static_cast<fuzz::Size>(options.choice("size", {"small", "large", "endless"}));
    }
    if (arguments.has("no-clock")) campaign_.measure = fuzz::Measure::Work;
    campaign_.seed = arguments.has("seed") ? *options.number("seed") : std::random_device{}();
    campaign_.first_run = options.number("first").value_or(0);
    campaign_.runs = options.number("runs").value_or(campaign_.runs);
    const u64 jobs = options.number("jobs").value_or(1);
    if (jobs < 1 || jobs > fuzz::kMostJobs)
      fail(ErrorKind::Usage, "--jobs takes 1 to {}", fuzz::kMostJobs);
    campaign_.jobs = static_cast<u32>(jobs);
    campaign_.poll = [this](u64 runs) { return may_go_on(runs); };
    campaign_.may_shrink = [] { return !InterruptGuard::interrupted(); };
    campaign_.on_failure = [this](const fuzz::Failure& failure) { return save(failure); };

    // Better to hear of it now than with a failure in hand.
    if (mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST) fail_with_errno("create", folder_);
    if (arguments.has("save")) check_output_path(folder_ + "/fuzz-case", "-");
  }

  int run() {
    const InterruptGuard guard;
    const Tally tally = campaign_.run();
    console_.clear_progress();
    json_ ? print_json(tally) : print_text(tally, console_.text());
    if (!saved_.empty()) return 1;
    return InterruptGuard::interrupted() ? kInterruptedExit : 0;
  }

 private:
  struct Saved {
    u64 run;
    std::string what, path, command;
  };

  double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  bool may_go_on(u64 runs) {
    if (console_.progress_due()) {
      console_.progress(
          fmt::format("{:.0f} s, {} programs, {} failed", elapsed(), runs, saved_.size()));
    }
    return !InterruptGuard::interrupted() && (seconds_ == 0 || elapsed() < seconds_);
  }

  bool save(const fuzz::Failure& failure) {
    const fuzz::Case& shrunk = failure.shrunk;
    const std::string path = fmt::format("{}/fuzz-{}-{}{}", folder_, campaign_.seed, failure.run,
                                         shrunk.generator->extension);
    OutputFile file(path);
    file.write(shrunk.content());
    file.commit();
    const bool plain = path.find_first_of(" \t\n\"$&()*;<>?\\`|") == std::string::npos;
    saved_.push_back(
        {failure.run, failure.what, path, shrunk.replay_command(plain ? path : "'" + path + "'")});
    console_.err().print("run {}: {}. To see it:\n  {}\n", failure.run, failure.what,
                         saved_.back().command);
    return saved_.size() < most_failures_;
  }

  static std::vector<std::string_view> never_compiled(const Tally& tally) {
    std::vector<std::string_view> names;
    for (unsigned i = 0; i < uop::kOpcodeCount; ++i) {
      if (!tally.compiled_opcodes[i]) names.push_back(uop::kOpcodes[i].name);
    }
    return names;
  }

  template <typename Visit>
  static void for_each_used_generator(const Tally& tally, Visit visit) {
    for (size_t i = 0; i < fuzz::all_generators().size(); ++i) {
      if (tally.by_generator[i].runs != 0)
        visit(fuzz::all_generators()[i].name, tally.by_generator[i]);
    }
  }

  void print_text(const Tally& tally, Output& out) const {
    out.print("{:<9}{:>10}{:>14}{:>10}{:>15}{:>10}\n", "format", "programs", "ran compiled",
              "faulted", "instructions", "compiled");
    const auto print_row = [&](std::string_view name, const Tally::Counts& counts) {
      out.print("{:<9}{:>10}{:>14}{:>10}{:>15}{:>9}%\n", name, counts.runs, counts.compiled_runs,
                counts.faulted_runs, counts.instructions,
                100 * counts.jit_instructions / std::max<u64>(counts.instructions, 1));
    };
    for_each_used_generator(tally, print_row);
    if (campaign_.generator == nullptr) print_row("all", tally.total());

    std::string missing;
    for (const std::string_view name : never_compiled(tally)) missing.append(" ").append(name);
    out.print("micro-ops never compiled:{}\n", missing.empty() ? " none" : missing);
    out.print("seed {}, digest {:016x}, {:.1f} s, {} failed\n", campaign_.seed, tally.digest,
              elapsed(), saved_.size());
  }

  static void report_counts(Report& report, const Tally::Counts& counts) {
    report.key("runs").unsigned_integer(counts.runs);
    report.key("compiled_runs").unsigned_integer(counts.compiled_runs);
    report.key("faulted_runs").unsigned_integer(counts.faulted_runs);
    report.key("instructions").unsigned_integer(counts.instructions);
    report.key("jit_instructions").unsigned_integer(counts.jit_instructions);
  }

  void print_json(const Tally& tally) const {
    JsonReport report(console_.out());
    report.begin_object();
    report.key("status").text(saved_.empty() ? "same" : "different");
    report.key("seed").unsigned_integer(campaign_.seed);
    report.key("digest").text(fmt::format("{:016x}", tally.digest));
    report.key("seconds").real(elapsed());
    report_counts(report, tally.total());
    report.key("formats").begin_object();
    for_each_used_generator(tally, [&](std::string_view name, const Tally::Counts& counts) {
      report.key(name).begin_object();
      report_counts(report, counts);
      report.end();
    });
    report.end();
    report.key("never_compiled").begin_list();
    for (const std::string_view name : never_compiled(tally)) report.text(name);
    report.end();
    report.key("failures").begin_list();
    for (const Saved& failure : saved_) {
      report.begin_object();
      report.key("run").unsigned_integer(failure.run);
      report.key("what").text(failure.what);
      report.key("file").text(failure.path);
      report.key("replay").text(failure.command);
      report.end();
    }
    report.end();
    report.end();
  }

  Console& console_;
  bool json_;
  std::string folder_;
  u64 most_failures_;
  double seconds_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  fuzz::Campaign campaign_;
  std::vector<Saved> saved_;
};

}  // namespace

Command fuzz_command() {
  return {
      .name = "fuzz",
      .summary = "Compare the JIT with the interpreter on generated programs",
      .description =
          "Each program runs under its own choice of CPU level, tier-up threshold, host registers "
          "and places to run out of fuel. One that differs, crashes, hangs, goes long without a "
          "poll or is far slower compiled is shrunk and saved, with the command that replays it, "
          "and the exit code is 1. The same seed and runs give the same digest on any machine.",
      .files = Files::None,
      .groups =
          {{"Options",
            {{"format", "NAME",
              "dsg, pcf2, ksasm, pru or psc; arrays or routines for KSASM in those styles; uops or "
              "one-op for raw micro-ops (default: a mix)"},
             {"size", "SIZE", "small, large, or endless to check the pace (default: a mix)"},
             {"no-clock", "", "Judge the pace by counted work alone, not by processor time too"},
             {"seed", "S", "Choose the programs (default: at random)"},
             {"runs", "N", "Stop after N programs"},
             {"seconds", "T",
              fmt::format("Stop after this long (default {} without --runs)", kDefaultSeconds)},
             {"first", "N", "Start at the seed's program number N (default 0)"},
             {"jobs", "N", "Run in N processes (default 1)"},
             {"cpu", "LEVEL", "Keep to one CPU level, as for run"},
             {"save", "FOLDER", "Where to save failures (default: here)"},
             {"max-failures", "N", "Stop after N failures (default 1)"},
             json_flag()}}},
      .examples = {"quintet fuzz --seconds 60 --jobs 4",
                   "quintet fuzz --format ksasm --seed 1 --runs 10000"},
      .run = [](const Arguments& arguments, Console& console) {
        return Fuzz(arguments, console).run();
      }};
}

}  // namespace quintet::cli
