#include "tools/batch/planner.h"

#include "tools/batch/output_paths.h"

namespace quintet::batch {
namespace {

// Each piece under way takes memory, and one thread must keep up with all their results.
constexpr size_t kMostUnderWay = 8;

}  // namespace

void Planner::add(JobPiece piece) {
  // With both policies, the piece waits for get() if no thread can be started.
  const std::launch policy =
      threads_ > 1 ? std::launch::async | std::launch::deferred : std::launch::deferred;
  const auto shared = std::make_shared<const JobPiece>(std::move(piece));
  under_way_.push_back(std::async(policy, [this, shared] { return expand(*shared); }));
  if (under_way_.size() > std::min<size_t>(threads_, kMostUnderWay)) take_oldest();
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
  const Expanded expanded = under_way_.front().get();
  under_way_.pop_front();
  std::string_view rest = expanded.packed;
  for (const Expanded::Entry& entry : expanded.entries) {
    visit_({rest.substr(0, entry.size), entry.name, entry.key});
    rest.remove_prefix(entry.size);
  }
}

}  // namespace quintet::batch
