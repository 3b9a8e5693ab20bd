#include "tools/batch/worker.h"

#include <algorithm>

#include "frontends/json_report.h"
#include "frontends/registry.h"
#include "tools/batch/output_paths.h"
#include "tools/cli/flags.h"

namespace quintet::batch {
namespace {

using runtime::Outcome;
using runtime::Session;

// What jobs must have in common to share a loaded program and its compiled code.
Job shaping_part(const Job& job, const cli::Arguments& flags) {
  Job key{.file = job.file, .row = job.row};
  for (const Options::Entry& flag : flags.options.entries()) {
    const bool for_one_run =
        flag.first == "fuel" || flag.first == "timeout" || flag.first == "peek";
    if (!for_one_run) key.options.add(flag.first, flag.second);
  }
  for (const Options::Entry& given : job.options.entries()) {
    const auto shapes_program = [&](const Format* format) {
      const OptionSpec* option = find_option(*format, given.first);
      return option != nullptr && option->role == OptionSpec::Role::Load;
    };
    if (std::ranges::any_of(all_formats(), shapes_program)) {
      key.options.add(given.first, given.second);
    }
  }
  return key;
}

}  // namespace

struct Worker::Attempt {
  std::string line(const std::function<void(Report&)>& report_run) const;

  const Job& job;
  std::optional<u64> key;
  const Format* format = nullptr;
  std::vector<std::string> outputs;
  StringOutput printed;
  std::list<Warm> in_use;  // empty, or the session that the job has taken
  std::optional<Error> error;
  Warnings warnings;   // starting with those about the command line
  std::string record;  // empty if the job was interrupted
};

std::string Worker::Attempt::line(const std::function<void(Report&)>& report_run) const {
  StringOutput out;
  JsonReport report(out);
  report.begin_object();
  report.key("name").text(job.name);
  report.key("file").text(job.file);
  report_run(report);
  if (!printed.text.empty()) report.key("printed").text(printed.text);
  if (!error && !outputs.empty()) {
    report.key("outputs").begin_list();
    for (const std::string& output : outputs) report.text(output);
    report.end();
  }
  // A full disk or a missing file says nothing of the job, so --resume tries again.
  if (key && (!error || error->kind != ErrorKind::Usage)) {
    report.key("key").text(fmt::format("{:#018x}", *key));
  }
  report.key("version").unsigned_integer(kRecordVersion);
  report.end();
  return std::move(out.text);
}

std::optional<Result> Worker::run(const Job& job) {
  Attempt attempt{job};
  attempt.warnings = settings_.warnings();
  attempt.warnings.insert(attempt.warnings.end(), job.warnings.begin(), job.warnings.end());
  if (settings_.folder()) attempt.key = settings_.key_of(job);
  try {
    perform(attempt);
    if (attempt.record.empty()) return std::nullopt;
    recent_first_.splice(recent_first_.begin(), attempt.in_use);
  } catch (...) {
    attempt.error = runtime::current_error();
    attempt.record = attempt.line([&](Report& report) {
      runtime::report_failure(report, attempt.format != nullptr ? attempt.format->name : "unknown",
                              *attempt.error);
      report_warnings(report, attempt.warnings);
    });
  }
  // A session is worth keeping only while the cache, too, holds its program.
  recent_first_.remove_if([](const Warm& warm) { return warm.program.expired(); });
  if (recent_first_.size() > kMostSessions) recent_first_.pop_back();

  Result result{Status::Ok, std::move(attempt.record)};
  result.warnings.assign(attempt.warnings.begin() + std::ssize(settings_.warnings()),
                         attempt.warnings.end());
  if (attempt.error) {
    result.status = attempt.error->kind == ErrorKind::Limit ? Status::Limit : Status::Error;
    result.complaint = attempt.error->message;
  }
  return result;
}

void Worker::perform(Attempt& attempt) {
  const Job& job = attempt.job;
  if (job.row && !job.problem.empty()) {
    attempt.format = &format_named("dsg");
    throw Error(ErrorCode::Undefined, job.problem, {job.file});
  }
  if (!job.problem.empty()) throw Error(ErrorKind::Usage, job.problem);
  const cli::Arguments flags = settings_.flags_of(job);
  const std::vector<runtime::Peek> peeks = cli::read_peeks(flags);
  runtime::Budget budget = cli::read_budget(flags);
  budget.poll = may_go_on_;

  const auto& program = load(job, flags);
  attempt.format = program->format;
  if (program->error) throw Error(*program->error);
  const Warnings& from_loading = program->loaded.program->warnings;
  attempt.warnings.insert(attempt.warnings.end(), from_loading.begin(), from_loading.end());
  const Options options = place_outputs(attempt, settings_.format_options_of(job, *attempt.format));

  Session& session = prepare(attempt, program, options, flags);
  session.instance().diagnostics = &attempt.printed;
  session.instance().inherited_warnings = attempt.warnings;
  const Outcome outcome = session.run(budget);
  if (outcome == Outcome::Cancelled) return;
  session.instance().write_files(outcome == Outcome::Ended);
  attempt.error = session.error();
  attempt.warnings = session.instance().warnings(outcome == Outcome::Ended);
  attempt.record = attempt.line([&](Report& report) { session.report(report, {peeks}); });
  session.instance().diagnostics = nullptr;
  session.reset();
}

const std::shared_ptr<const ProgramCache::Entry>& Worker::load(const Job& job,
                                                               const cli::Arguments& flags) {
  const Job key = shaping_part(job, flags);
  Packed packed = key.pack();
  if (packed == last_key_) return last_program_;
  const auto read = [&] { return read_program(key, flags); };
  // No two cores share a spec, so those bypass the cache.
  last_program_ =
      job.row ? std::make_shared<const ProgramCache::Entry>(read()) : programs_.get(packed, read);
  last_key_ = std::move(packed);
  return last_program_;
}

ProgramCache::Entry Worker::read_program(const Job& key, const cli::Arguments& flags) {
  ProgramCache::Entry entry;
  try {
    const Limits limits = cli::read_limits(flags);
    const Source source = key.row ? read_spec(key) : Source::open(key.file, limits.file_bytes);
    entry.format = key.row ? &format_named("dsg") : &cli::choose_format(flags, source);
    entry.loaded = runtime::LoadedProgram::load(
        *entry.format, source, settings_.format_options_of(key, *entry.format), limits);
    entry.file_bytes = source.bytes().size();
  } catch (...) {
    entry.error = runtime::current_error();
  }
  return entry;
}

Source Worker::read_spec(const Job& job) {
  if (!database_ || database_path_ != job.file) database_.emplace(database_path_ = job.file);
  return database_->spec_in(*job.row);
}

// In a batch, an option that names an output file gives only its extension.
Options Worker::place_outputs(Attempt& attempt, const Options& options) const {
  Options placed;
  for (const Options::Entry& option : options.entries()) {
    if (find_option(*attempt.format, option.first)->role != OptionSpec::Role::OutputFile) {
      placed.add(option.first, option.second);
    } else if (!settings_.folder()) {
      fail(ErrorKind::Usage, "--{} needs -o DIR", option.first);
    } else if (!placed.text(option.first)) {
      attempt.outputs.push_back(output_name(attempt.job.name, *options.text(option.first)));
      placed.add(option.first,
                 prepare_output(*settings_.folder(), attempt.outputs.back(), attempt.job.file));
    }
  }
  return placed;
}

Session& Worker::prepare(Attempt& attempt,
                         const std::shared_ptr<const ProgramCache::Entry>& program,
                         const Options& options, const cli::Arguments& flags) {
  // Unlike lock(), this leaves alone the reference count, which other threads use too.
  const auto known = std::ranges::find_if(recent_first_, [&](const Warm& warm) {
    return !warm.program.owner_before(program) && !program.owner_before(warm.program);
  });
  if (known != recent_first_.end()) {
    attempt.in_use.splice(attempt.in_use.end(), recent_first_, known);
  } else {
    attempt.in_use.emplace_back().program = program;
  }

  Warm& warm = attempt.in_use.front();
  if (warm.session && warm.options.entries() == options.entries()) return *warm.session;
  if (warm.session && warm.session->instance().reconfigure(options)) {
    warm.session->reset();
  } else {
    const runtime::LoadedProgram& loaded = program->loaded;
    warm.session.emplace(*loaded.format, loaded.program->instantiate(options, loaded.limits),
                         cli::read_engine_options(flags));
  }
  warm.options = options;
  return *warm.session;
}

}  // namespace quintet::batch
