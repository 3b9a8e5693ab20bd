#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "support/types.h"

namespace quintet {

// The bytes of a file and its name. Copies share the bytes.
class Source {
 public:
  Source() = default;
  // `owner` keeps the bytes alive; without one, the caller does.
  Source(std::string name, Bytes content, std::shared_ptr<const void> owner)
      : name_(std::move(name)), bytes_(content), owner_(std::move(owner)) {}

  // Maps a large file and reads a small one; "-" is standard input.
  static Source open(const std::string& path, u64 most_bytes);
  static Source copy_of(std::string name, Bytes content);
  static Source copy_of(std::string name, std::string_view content);
  static Source holding(std::string name, std::string content);

  const std::string& name() const { return name_; }
  Bytes bytes() const { return bytes_; }
  std::string_view chars() const {
    return {reinterpret_cast<const char*>(bytes_.data()), bytes_.size()};
  }
  std::string extension() const;  // lower case, with the dot

 private:
  std::string name_;
  Bytes bytes_;
  std::shared_ptr<const void> owner_;
};

// Up to `size` bytes from the start of a regular file.
std::string read_start(const std::string& path, size_t size);
// Whether the first few bytes pass a test. False for a file that cannot be read, and for a pipe,
// which reading would drain.
bool file_starts_as(const std::string& path, bool (*test)(Bytes start));

// Throws the ErrorKind::Limit for a file that is too large.
void check_file_size(std::string_view name, u64 size, u64 most_bytes);

}  // namespace quintet
