#pragma once

#include <array>
#include <deque>

#include "tools/batch/brief_mutex.h"
#include "tools/batch/inputs.h"
#include "tools/batch/journal.h"
#include "tools/batch/settings.h"

namespace quintet::batch {

// Decides which jobs are to run, hands them out and records their results. A batch has one, however
// many threads and machines work for it.
class Coordinator final : public JobSource {
 public:
  // Reads all the inputs, so a fault in the command line shows before anything is changed. With
  // `prints_lines`, results go to standard output as well as to the folder.
  Coordinator(const cli::Arguments& arguments, const Settings& settings, cli::Console& console,
              bool prints_lines);

  std::optional<Job> exchange(const std::optional<Result>& result) override;
  JobSource& for_one_thread() override;
  // Also writes out the results so far. Call it several times a second.
  void show_progress();
  // Prints the totals, and returns the exit code.
  int finish();

 private:
  // One thread's next few jobs, and the lines of its last few that had nothing to complain of. For
  // a tiny job, a visit to memory that other threads write costs as much as the run. Nothing waits
  // behind a slow job, since others may take from a tray. Lock the coordinator first.
  struct alignas(64) Tray final : JobSource {
    explicit Tray(Coordinator& owner) : coordinator(owner) {}
    std::optional<Job> exchange(const std::optional<Result>& result) override;
    std::optional<Packed> take_job();

    Coordinator& coordinator;
    BriefMutex mutex;
    std::deque<Packed> jobs;
    std::string lines;
    u64 line_count = 0;
  };

  std::optional<Job> exchange(const std::optional<Result>& result, Tray* tray);
  void collect(Tray& tray);
  void flush_results();
  void write_lines(std::string_view lines);
  void plan(const cli::Arguments& arguments);
  void mention_skipped();
  void record(const Result& result);
  u64& count(Status status) { return counts_.at(static_cast<size_t>(status)); }
  u64 finished() const { return counts_[0] + counts_[1] + counts_[2]; }

  const Settings& settings_;
  cli::Console& console_;
  bool prints_lines_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();

  BriefMutex mutex_;
  std::optional<Journal> journal_;
  DiskQueue waiting_;
  std::deque<Tray> trays_;
  Skipped skipped_;
  u64 total_ = 0;
  u64 warned_ = 0;
  u64 done_before_ = 0;
  std::array<u64, 3> counts_{};
};

}  // namespace quintet::batch
