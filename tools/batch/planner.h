#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <thread>

#include "tools/batch/settings.h"

namespace quintet::batch {

// Expands pieces of the job list on several threads, and passes their jobs on in order, on the
// calling one. For tiny jobs, listing them costs about as much as running them.
class Planner {
 public:
  // A job in the form in which it waits, with what has to be known of it before then.
  struct Planned {
    std::string_view packed;
    u64 name;  // a fingerprint
    u64 key;   // only for --resume
  };
  using Visitor = std::function<void(const Planned&)>;

  Planner(const Settings& settings, unsigned threads, Visitor visit)
      : settings_(settings), threads_(threads), visit_(std::move(visit)) {}
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  void add(JobPiece piece);
  void finish();

 private:
  struct Expanded {
    struct Entry {
      size_t size;
      u64 name;
      u64 key;
    };
    std::string packed;
    std::vector<Entry> entries;
  };

  Expanded expand(const JobPiece& piece) const;
  void take_oldest();
  void start_helper();
  void help();
  // Expands a piece that nobody has started, if there is one. `lock` is held before and after.
  bool expand_next(std::unique_lock<std::mutex>& lock);

  const Settings& settings_;
  unsigned threads_;
  Visitor visit_;
  std::deque<std::future<Expanded>> under_way_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::packaged_task<Expanded()>> not_started_;
  bool closing_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace quintet::batch
