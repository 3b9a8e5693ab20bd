#pragma once

#include <string>

#include "frontends/report.h"
#include "support/output.h"

namespace quintet {

// Writes JSON as it arrives, without building a tree. Each outermost object or list is one line.
// Bytes that are not UTF-8 become U+FFFD, and a number that is not finite becomes null.
class JsonReport final : public Report {
 public:
  explicit JsonReport(Output& out) : out_(out) {}

  Report& key(std::string_view name) override;
  void integer(i64 value) override;
  void unsigned_integer(u64 value) override;
  void real(double value) override;
  void boolean(bool value) override;
  void text(std::string_view bytes) override;
  void begin_object() override { begin('{', '}'); }
  void begin_list() override { begin('[', ']'); }
  void end() override;

 private:
  template <typename Number>
  void number(Number value);
  void begin(char opener, char closer);
  char* room(size_t size);
  void append(std::string_view bytes);
  char* start_value(size_t size);
  void make_room(size_t size);
  void drain();

  Output& out_;
  std::string buffer_;  // grows as needed, since most reports are short
  size_t used_ = 0;
  std::string closers_;  // of the objects and lists that are open
  bool after_value_ = false;
};

}  // namespace quintet
