#pragma once

#include <string>

#include "support/output.h"

namespace quintet {

// Buffered writes to a descriptor that someone else owns. What is not flushed is dropped.
class Stream final : public Output {
 public:
  // `name` is for error messages.
  Stream(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  void write(std::string_view text) override;
  void flush();
  int descriptor() const { return descriptor_; }

 private:
  void write_through(std::string_view text);

  int descriptor_;
  std::string name_;
  std::string buffer_;
};

// Throws "cannot <action> <name>: <errno as text>".
[[noreturn]] void fail_with_errno(std::string_view action, std::string_view name);

}  // namespace quintet
