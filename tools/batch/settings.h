#pragma once

#include "frontends/format.h"
#include "tools/batch/job.h"
#include "tools/cli/command.h"

namespace quintet::batch {

constexpr std::string_view kRecordsFile = "results.jsonl";
constexpr u64 kRecordVersion = 1;

// The flags that the command line sets for all jobs, and a manifest for one.
std::vector<cli::FlagGroup> job_flags();

// The command, but for how it runs: quintet and quintet-mpi share it.
cli::Command describe_command();

// What the command line says about every job.
class Settings {
 public:
  // Throws if a flag's value is wrong, which would otherwise fail each job in turn.
  explicit Settings(const cli::Arguments& arguments);

  const std::optional<std::string>& folder() const { return folder_; }
  const Warnings& warnings() const { return shared_.warnings; }
  bool resumes() const { return resumes_; }
  unsigned threads(unsigned by_default) const { return threads_ != 0 ? threads_ : by_default; }

  // The flags of `run`, other than the format's: the command line's and then the job's own.
  cli::Arguments flags_of(const Job& job) const;
  // The command line's options apply only to the formats that have them.
  Options format_options_of(const Job& job, const Format& format) const;

  // Changes with whatever could change the job's result: its options, or its file's size or time.
  u64 key_of(const Job& job) const;

 private:
  bool is_for_engine(std::string_view flag) const;

  std::optional<std::string> folder_;
  bool resumes_;
  unsigned threads_ = 0;
  std::vector<std::string_view> engine_flags_;
  cli::Arguments shared_;
};

// How many this process may use.
unsigned available_cores();

}  // namespace quintet::batch
