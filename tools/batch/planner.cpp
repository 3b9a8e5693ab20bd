#include "tools/batch/planner.h"

#include "tools/batch/output_paths.h"

namespace quintet::batch {
namespace {

// Each piece under way takes memory, and one thread must keep up with all their results.
constexpr size_t kMostListers = 8;
constexpr size_t kPiecesForAThread = 3;

}  // namespace

Planner::~Planner() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Planner::add(JobPiece piece) {
  std::packaged_task<Expanded()> task([this, own = std::move(piece)] { return expand(own); });
  under_way_.push_back(task.get_future());
  {
    const std::lock_guard lock(mutex_);
    not_started_.push_back(std::move(task));
  }
  changed_.notify_one();
  if (helpers_.size() + 1 < std::min({size_t{threads_}, kMostListers, under_way_.size()})) {
    start_helper();
  }
  if (under_way_.size() > kPiecesForAThread * (helpers_.size() + 1)) take_oldest();
}

void Planner::start_helper() {
  try {
    helpers_.emplace_back([this] { help(); });
  } catch (const std::system_error&) {
    threads_ = 1;  // the calling thread can do all the work
  }
}

void Planner::help() {
  for (std::unique_lock lock(mutex_); !closing_;) {
    if (!expand_next(lock)) changed_.wait(lock);
  }
}

bool Planner::expand_next(std::unique_lock<std::mutex>& lock) {
  if (not_started_.empty()) return false;
  std::packaged_task<Expanded()> task = std::move(not_started_.front());
  not_started_.pop_front();
  lock.unlock();
  task();
  lock.lock();
  return true;
}

void Planner::finish() {
  while (!under_way_.empty()) take_oldest();
}

Planner::Expanded Planner::expand(const JobPiece& piece) const {
  Expanded expanded;
  piece([&](Job job) {
    if (job.problem.empty() && !is_confined(job.name)) {
      job.problem =
          fmt::format("{}: the name '{}' is not a relative path without '.', '..' and empty parts",
                      job.file, job.name);
    }
    const Packed packed = job.pack();
    expanded.packed += packed;
    expanded.entries.push_back({packed.size(), Fingerprint().add(job.name).value(),
                                settings_.resumes() ? settings_.key_of(job) : 0});
  });
  return expanded;
}

void Planner::take_oldest() {
  const auto is_ready = [this] {
    return under_way_.front().wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  };
  for (std::unique_lock lock(mutex_); !is_ready() && expand_next(lock);) {
  }
  const Expanded expanded = under_way_.front().get();
  under_way_.pop_front();
  std::string_view rest = expanded.packed;
  for (const Expanded::Entry& entry : expanded.entries) {
    visit_({rest.substr(0, entry.size), entry.name, entry.key});
    rest.remove_prefix(entry.size);
  }
}

}  // namespace quintet::batch
