#pragma once

#include <functional>
#include <optional>
#include <string>

#include "frontends/options.h"

namespace quintet::batch {

// Fields that hold no NUL, each ended by one: the form in which jobs wait on disk and travel.
using Packed = std::string;

struct Job {
  static Job unpack(std::string_view packed);
  Packed pack() const;

  std::string name;  // unique in the batch, and the stem of its output files
  std::string file;
  std::string problem;     // if not empty, why the job cannot even start
  Options options;         // its own, by the names of the command line's flags
  std::optional<i64> row;  // of its core, if the file is a database
  std::vector<std::string> warnings;
};

using JobVisitor = std::function<void(Job)>;
// Up to a few thousand of a batch's jobs, still to be read. Any thread may call it.
using JobPiece = std::function<void(const JobVisitor&)>;
using PieceVisitor = std::function<void(JobPiece)>;

enum class Status : u8 { Ok, Error, Limit };

struct Result {
  static Result unpack(std::string_view packed);
  Packed pack() const;

  Status status = Status::Ok;
  std::string line;  // JSON, with its newline
  std::string complaint;
  std::vector<std::string> warnings;  // other than those about the command line
};

// Where workers get jobs from. Any thread may call it.
class JobSource {
 public:
  virtual ~JobSource() = default;
  // Hands in a worker's last result, if it has one, and gives its next job, if there is one.
  virtual std::optional<Job> exchange(const std::optional<Result>& result) = 0;
  // A source for one thread alone, which lives as long as this one.
  virtual JobSource& for_one_thread() { return *this; }
};

// A hash that is the same in every build, since records of one are read by another.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view field);
  Fingerprint& add(const Options& options);
  u64 value() const;

 private:
  u64 state_ = 0xcbf2'9ce4'8422'2325;
};

}  // namespace quintet::batch
