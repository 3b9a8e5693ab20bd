#pragma once

#include "runtime/spinnaker/database.h"
#include "tools/batch/program_cache.h"
#include "tools/batch/settings.h"

namespace quintet::batch {

// Runs jobs on one thread, and keeps the compiled code of its last few programs.
class Worker {
 public:
  Worker(const Settings& settings, ProgramCache& programs, runtime::Executor::Poll may_go_on)
      : settings_(settings), programs_(programs), may_go_on_(std::move(may_go_on)) {}

  // Empty if the job was interrupted.
  std::optional<Result> run(const Job& job);

 private:
  static constexpr size_t kMostSessions = 16;

  struct Warm {
    std::weak_ptr<const ProgramCache::Entry> program;
    Options options;
    std::optional<runtime::Session> session;
  };
  struct Attempt;

  void perform(Attempt& attempt);
  const std::shared_ptr<const ProgramCache::Entry>& load(const Job& job,
                                                         const cli::Arguments& flags);
  ProgramCache::Entry read_program(const Job& key, const cli::Arguments& flags);
  Source read_spec(const Job& job);
  Options place_outputs(Attempt& attempt, const Options& options) const;
  runtime::Session& prepare(Attempt& attempt,
                            const std::shared_ptr<const ProgramCache::Entry>& program,
                            const Options& options, const cli::Arguments& flags);

  const Settings& settings_;
  ProgramCache& programs_;
  runtime::Executor::Poll may_go_on_;
  std::list<Warm> recent_first_;
  // A run of jobs with one program then touches nothing that other threads do.
  Packed last_key_;
  std::shared_ptr<const ProgramCache::Entry> last_program_;
  std::string database_path_;
  std::optional<spinnaker::Database> database_;
};

}  // namespace quintet::batch
