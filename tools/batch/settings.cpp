#include "tools/batch/settings.h"

#include <sched.h>
#include <sys/stat.h>

#include <algorithm>
#include <thread>

#include "frontends/registry.h"
#include "tools/cli/flags.h"

namespace quintet::batch {
namespace {

constexpr u64 kMostThreads = 4096;

bool names_an_output(std::string_view flag) {
  return std::ranges::any_of(all_formats(), [&](const Format* format) {
    const OptionSpec* option = find_option(*format, flag);
    return option != nullptr && option->role == OptionSpec::Role::OutputFile;
  });
}

// Only a format can judge its options, but some list their values in the help.
void check_choice(const cli::Flag& flag, const Options& options) {
  const auto given = options.text(flag.name);
  if (!given || flag.value_name.find('|') == std::string_view::npos) return;
  if (fmt::format("|{}|", flag.value_name).find(fmt::format("|{}|", *given)) == std::string::npos) {
    fail(ErrorKind::Usage, "--{} takes {}, not '{}'", flag.name, flag.value_name, *given);
  }
}

}  // namespace

std::vector<cli::FlagGroup> job_flags() {
  std::vector<cli::FlagGroup> groups = cli::with_format_flags(
      {{"For each job", {cli::format_flag(), cli::peek_flag()}}, cli::budget_flags()});
  for (cli::FlagGroup& group : groups) {
    std::erase_if(group.flags, [](const cli::Flag& flag) { return flag.name == "output"; });
    for (cli::Flag& flag : group.flags) {
      if (names_an_output(flag.name)) flag.value_name = "EXTENSION";
    }
  }
  groups.push_back(cli::engine_flags());
  groups.push_back(cli::limit_flags());
  return groups;
}

cli::Command describe_command() {
  std::vector<cli::FlagGroup> groups = job_flags();
  groups.insert(
      groups.begin(),
      {"Options",
       {{"output", "DIR", "Write each job's image there as NAME.bin, and results.jsonl"},
        {"manifest", "FILE", "A JSON Lines manifest, whatever its name; may be repeated", true},
        {"jobs", "N", "Run N jobs at once (default: one for each core)"},
        {"resume", "", "Run only the jobs that DIR has no result for"}}});
  return {.name = "batch",
          .summary = "Run many programs, on every core",
          .description =
              "A FILE is a program, a folder to search for programs, SpiNNaker's ds.sqlite3 with a "
              "job for each core, or a manifest: a .jsonl file, "
              "or - for standard input, with a line for each job such as\n"
              R"({"file": "core.dsg", "name": "0_0_1", "options": {"layout": "v6"}})"
              "\n\nEach job's report is one line of JSON. The exit code is 0 if every job ends "
              "normally, 1 if any is invalid or faults, otherwise 3 if any meets a limit, and 2 if "
              "the batch itself cannot run.",
          .files = cli::Files::Any,
          .groups = std::move(groups),
          .examples = {"quintet batch specs/ -o images/", "quintet batch ds.sqlite3 -o images/",
                       "quintet batch jobs.jsonl -o images/ --timeout 10 --resume"}};
}

Settings::Settings(const cli::Arguments& arguments)
    : folder_(arguments.options.text("output")), resumes_(arguments.has("resume")) {
  if (arguments.files.empty() && !arguments.has("manifest")) {
    fail(ErrorKind::Usage, "batch needs a file, a folder or a manifest");
  }
  if (resumes_ && !folder_) fail(ErrorKind::Usage, "--resume needs -o DIR");
  if (const auto jobs = arguments.options.number("jobs")) {
    if (*jobs == 0 || *jobs > kMostThreads) {
      fail(ErrorKind::Usage, "--jobs takes 1 to {}", kMostThreads);
    }
    threads_ = *jobs;
  }

  for (const cli::FlagGroup& group : job_flags()) {
    for (const cli::Flag& flag : group.flags) {
      check_choice(flag, arguments.format_options);
      if (!group.for_format) engine_flags_.push_back(flag.name);
    }
  }
  for (const Options::Entry& option : arguments.options.entries()) {
    if (is_for_engine(option.first)) shared_.options.add(option.first, option.second);
  }
  shared_.format_options = arguments.format_options;
  shared_.warnings = arguments.warnings;

  if (const auto name = shared_.options.text("format")) format_named(*name);
  cli::read_peeks(shared_);
  cli::read_budget(shared_);
  cli::read_engine_options(shared_);
  cli::read_limits(shared_);
}

bool Settings::is_for_engine(std::string_view flag) const {
  return std::ranges::count(engine_flags_, flag) != 0;
}

cli::Arguments Settings::flags_of(const Job& job) const {
  cli::Arguments flags{.options = shared_.options};
  for (const Options::Entry& option : job.options.entries()) {
    if (is_for_engine(option.first)) flags.options.add(option.first, option.second);
  }
  return flags;
}

Options Settings::format_options_of(const Job& job, const Format& format) const {
  Options options;
  if (folder_ && find_option(format, "output") != nullptr) options.add("output", "bin");
  for (const Options::Entry& option : shared_.format_options.entries()) {
    if (find_option(format, option.first) != nullptr) options.add(option.first, option.second);
  }
  for (const Options::Entry& option : job.options.entries()) {
    if (!is_for_engine(option.first)) options.add(option.first, option.second);
  }
  check_options(format, options);
  return options;
}

u64 Settings::key_of(const Job& job) const {
  struct stat file {};
  stat(job.file.c_str(), &file);
  return Fingerprint()
      .add(job.pack())
      .add(shared_.options)
      .add(shared_.format_options)
      .add(fmt::format("{} {} {}", file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec))
      .value();
}

unsigned available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(std::thread::hardware_concurrency(), 1U);
}

}  // namespace quintet::batch
