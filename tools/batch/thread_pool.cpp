#include "tools/batch/thread_pool.h"

#include "tools/batch/worker.h"

namespace quintet::batch {

ThreadPool::ThreadPool(JobSource& source, const Settings& settings, unsigned threads) {
  try {
    while (working_.size() < threads) {
      working_.push_back(
          std::async(std::launch::async, [this, &source, &settings] { work(source, settings); }));
    }
  } catch (const std::system_error& error) {
    // Fewer threads than were asked for still get the work done.
    if (working_.empty()) fail(ErrorKind::Usage, "cannot start a thread: {}", error.what());
  }
}

ThreadPool::~ThreadPool() { stopping_ = true; }

void ThreadPool::work(JobSource& source, const Settings& settings) {
  try {
    Worker worker(settings, programs_, [this] { return may_go_on(); });
    JobSource& own = source.for_one_thread();
    std::optional<Result> result;
    while (const std::optional<Job> job = own.exchange(result)) {
      if (!may_go_on()) return;
      result = worker.run(*job);
    }
  } catch (...) {
    stopping_ = true;
    throw;
  }
}

bool ThreadPool::wait(std::chrono::milliseconds timeout) {
  for (; !working_.empty(); working_.pop_back()) {
    if (working_.back().wait_for(timeout) != std::future_status::ready) return false;
    working_.back().get();
  }
  return true;
}

}  // namespace quintet::batch
