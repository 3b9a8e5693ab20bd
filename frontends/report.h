#pragma once

#include <string_view>

#include "support/types.h"

namespace quintet {

// Receives a result as a tree. Inside an object, key() comes before each value.
class Report {
 public:
  virtual ~Report() = default;

  virtual Report& key(std::string_view name) = 0;
  virtual void integer(i64 value) = 0;
  virtual void unsigned_integer(u64 value) = 0;
  virtual void real(double value) = 0;
  virtual void boolean(bool value) = 0;
  virtual void text(std::string_view bytes) = 0;  // need not be UTF-8
  virtual void begin_object() = 0;
  virtual void begin_list() = 0;
  virtual void end() = 0;
};

}  // namespace quintet
