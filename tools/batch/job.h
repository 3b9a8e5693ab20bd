#pragma once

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
  std::string problem;  // if not empty, why the job cannot even start
  Options options;      // its own, by the names of the command line's flags
};

enum class Status : u8 { Ok, Error, Limit };

struct Result {
  static Result unpack(std::string_view packed);
  Packed pack() const;

  Status status = Status::Ok;
  std::string line;  // JSON, with its newline
  std::string complaint;
};

// Where workers get jobs from. Any thread may call it.
class JobSource {
 public:
  virtual ~JobSource() = default;
  // Hands in a worker's last result, if it has one, and gives its next job, if there is one.
  virtual std::optional<Job> exchange(const std::optional<Result>& result) = 0;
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
