#include "tools/batch/coordinator.h"

#include "tools/batch/planner.h"

namespace quintet::batch {
namespace {

constexpr u64 kComplaintsShown = 20;
constexpr size_t kJobsInATray = 32;

// What is known of a key while resuming.
enum : u64 { kRecorded = 1, kWanted = 2, kKept = 3 };

u64 fingerprint_of(std::string_view name) { return Fingerprint().add(name).value(); }

// The second job of a name becomes NAME~2, and so on. `earlier` jobs have had this one's.
void rename(Job& job, u64 earlier, DiskMap& uses) {
  for (; earlier != 0; earlier = uses.add(fingerprint_of(job.name), 1)) {
    job.name += fmt::format("~{}", earlier + 1);
  }
}

}  // namespace

Coordinator::Coordinator(const cli::Arguments& arguments, const Settings& settings,
                         cli::Console& console, bool prints_lines)
    : settings_(settings), console_(console), prints_lines_(prints_lines) {
  if (settings.folder()) journal_.emplace(*settings.folder());
  plan(arguments);
  waiting_.start_reading();
}

void Coordinator::plan(const cli::Arguments& arguments) {
  DiskMap names;
  DiskMap keys;
  if (settings_.resumes()) {
    journal_->read([&](const Journal::Record& record) {
      if (record.key && keys.get(*record.key) == 0 && journal_->has_outputs(record)) {
        keys.add(*record.key, kRecorded);
      }
    });
  }

  const unsigned threads = settings_.threads(available_cores());
  Planner planner(settings_, threads, [&](Planner::Planned planned) {
    Packed renamed;
    if (const u64 earlier = names.add(planned.name, 1)) {
      Job job = Job::unpack(planned.packed);
      rename(job, earlier, names);
      planned.packed = renamed = job.pack();
      if (settings_.resumes()) planned.key = settings_.key_of(job);
    }
    if (++total_ % 1024 == 0 && console_.progress_due()) {
      console_.progress(fmt::format("{} jobs found", total_));
    }
    if (settings_.resumes() && keys.get(planned.key) == kRecorded) {
      keys.add(planned.key, kWanted - kRecorded);
    } else {
      waiting_.push(planned.packed);
    }
  });
  list_jobs(arguments, threads, skipped_, [&](JobPiece piece) { planner.add(std::move(piece)); });
  planner.finish();
  mention_skipped();
  if (total_ == 0) fail(ErrorKind::Usage, "found no job to run");

  if (!journal_) return;
  if (!settings_.resumes()) return journal_->restart();
  journal_->restart([&](const Journal::Record& record) {
    if (record.key && keys.get(*record.key) == kWanted) {
      keys.add(*record.key, kKept - kWanted);
      ++count(record.status);
      return true;
    }
    // A job that runs again will get a new line. One that is not in this batch keeps its own.
    return names.get(fingerprint_of(record.name)) == 0;
  });
  done_before_ = finished();
}

void Coordinator::mention_skipped() {
  console_.warn(settings_.warnings());
  console_.show_warnings();
  if (const u64 images = skipped_.images; images != 0) {
    console_.err().print("quintet: skipped {} memory image{}\n", images,
                         images == 1 ? ", which is not a spec" : "s, which are not specs");
  }
  for (const std::string& path : skipped_.databases) {
    console_.err().print("quintet: skipped {}; to run its cores, name the file itself\n", path);
  }
}

JobSource& Coordinator::for_one_thread() {
  const std::lock_guard lock(mutex_);
  return trays_.emplace_back(*this);
}

std::optional<Job> Coordinator::Tray::exchange(const std::optional<Result>& result) {
  if (!result || result->status != Status::Ok || !result->warnings.empty()) {
    return coordinator.exchange(result, this);
  }
  {
    const std::lock_guard lock(mutex);
    lines += result->line;
    ++line_count;
  }
  constexpr size_t kLongLine = size_t{16} << 10;  // such results should not pile up in memory
  const std::optional<Packed> next = result->line.size() < kLongLine ? take_job() : std::nullopt;
  return next ? Job::unpack(*next) : coordinator.exchange(std::nullopt, this);
}

std::optional<Packed> Coordinator::Tray::take_job() {
  const std::lock_guard lock(mutex);
  if (jobs.empty()) return std::nullopt;
  Packed job = std::move(jobs.front());
  jobs.pop_front();
  return job;
}

std::optional<Job> Coordinator::exchange(const std::optional<Result>& result) {
  return exchange(result, nullptr);
}

std::optional<Job> Coordinator::exchange(const std::optional<Result>& result, Tray* tray) {
  std::unique_lock lock(mutex_);
  if (tray != nullptr) collect(*tray);
  if (result) record(*result);
  if (tray != nullptr) {
    const std::lock_guard tray_lock(tray->mutex);
    while (tray->jobs.size() < kJobsInATray) {
      std::optional<Packed> job = waiting_.pop();
      if (!job) break;
      tray->jobs.push_back(*std::move(job));
    }
  }
  std::optional<Packed> next = tray != nullptr ? tray->take_job() : waiting_.pop();
  for (auto other = trays_.begin(); !next && other != trays_.end(); ++other) {
    next = other->take_job();
  }
  lock.unlock();
  return next ? std::optional(Job::unpack(*next)) : std::nullopt;
}

void Coordinator::collect(Tray& tray) {
  const std::lock_guard lock(tray.mutex);
  if (tray.line_count == 0) return;
  write_lines(tray.lines);
  tray.lines.clear();
  count(Status::Ok) += std::exchange(tray.line_count, 0);
}

void Coordinator::flush_results() {
  for (Tray& tray : trays_) collect(tray);
  if (journal_) journal_->flush();
}

void Coordinator::write_lines(std::string_view lines) {
  if (journal_) journal_->append(lines);
  if (prints_lines_) {
    console_.clear_progress();
    console_.out().write(lines);
  }
}

void Coordinator::record(const Result& result) {
  write_lines(result.line);
  if (++count(result.status) <= kComplaintsShown && result.status != Status::Ok) {
    console_.err().print("quintet: {}\n", result.complaint);
  }
  if (result.warnings.empty() || ++warned_ > kComplaintsShown) return;
  console_.warn(result.warnings);
  console_.show_warnings();
}

void Coordinator::show_progress() {
  const std::lock_guard lock(mutex_);
  flush_results();
  console_.out().flush();
  if (!console_.progress_due()) return;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
  console_.progress(fmt::format("{} of {} jobs, {} failed, {:.0f} a second", finished(), total_,
                                finished() - count(Status::Ok),
                                (finished() - done_before_) / elapsed.count()));
}

int Coordinator::finish() {
  const std::lock_guard lock(mutex_);
  flush_results();
  const u64 missing = total_ - finished();
  std::string text =
      fmt::format("{} job{}: {} ok", total_, total_ == 1 ? "" : "s", count(Status::Ok));
  const auto mention = [&](u64 number, std::string_view what) {
    if (number != 0) text += fmt::format(", {} {}", number, what);
  };
  mention(count(Status::Error), "failed");
  mention(count(Status::Limit), "met a limit");
  mention(warned_, "with warnings");
  mention(missing, journal_ ? "left for --resume" : "not run");
  if (done_before_ != 0) text += fmt::format(" ({} from before)", done_before_);
  console_.err().print("{}\n", text);

  if (missing != 0) return cli::kInterruptedExit;
  if (count(Status::Error) != 0) return static_cast<int>(ErrorKind::Program);
  return count(Status::Limit) != 0 ? static_cast<int>(ErrorKind::Limit) : 0;
}

}  // namespace quintet::batch
