#pragma once

#include <functional>

#include "tools/batch/scratch.h"

namespace quintet::batch {

// DIR/results.jsonl. A job's line is added once its outputs are in place, so whenever the batch is
// killed, every whole line stands for a finished job.
class Journal {
 public:
  struct Record {
    std::string name;
    Status status = Status::Ok;
    std::optional<u64> key;
    std::vector<std::string> outputs;
  };

  // Makes the folder, and locks it against another batch.
  explicit Journal(std::string folder);

  void read(const std::function<void(const Record&)>& visit) const;
  bool has_outputs(const Record& record) const;
  // Drops the records that `keep` refuses, or all without it, and gets ready to append.
  void restart(const std::function<bool(const Record&)>& keep = {});
  // A line is lost, and its job will run again, if the batch is killed before the next flush.
  void append(std::string_view line);
  void flush();

 private:
  void read_lines(const std::function<void(const Record&, std::string_view)>& visit) const;

  std::string folder_;
  std::string path_;
  File lock_;
  File file_;
};

}  // namespace quintet::batch
