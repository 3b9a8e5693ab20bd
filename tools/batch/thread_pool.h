#pragma once

#include <atomic>
#include <vector>

#include "tools/batch/program_cache.h"
#include "tools/batch/settings.h"

namespace quintet::batch {

// The threads of one process. They work until the jobs run out, Ctrl-C is pressed, or one of them
// fails at something other than a job.
class ThreadPool {
 public:
  ThreadPool(JobSource& source, const Settings& settings, unsigned threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Whether all have finished, or do within `timeout`. Throws what any of them threw.
  bool wait(std::chrono::milliseconds timeout);

 private:
  bool may_go_on() const { return !stopping_ && !cli::InterruptGuard::interrupted(); }
  void work(JobSource& source, const Settings& settings);

  ProgramCache programs_;
  std::atomic<bool> stopping_ = false;
  std::vector<std::future<void>> working_;
};

}  // namespace quintet::batch
