#pragma once

#include <fmt/format.h>

#include <exception>
#include <optional>
#include <string>
#include <utility>

#include "support/error_code.h"

namespace quintet {

// A place in a guest program. Unknown parts stay empty.
struct Position {
  std::string file;
  u32 line = 0;  // from 1
  u32 column = 0;
  std::optional<u64> address;  // a byte offset or a guest address
};

struct Error : std::exception, Cause {
  Error(Cause cause, std::string text, Position where = {})
      : Cause(cause), message(std::move(text)), position(std::move(where)) {}
  const char* what() const noexcept override { return message.c_str(); }

  std::string message;  // one line that says where and why
  Position position;
  std::string detail;  // more lines for a person: the source with a caret, a macro chain
};

template <typename... Args>
[[noreturn]] void fail(Cause cause, fmt::format_string<Args...> text, Args&&... args) {
  throw Error(cause, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace quintet
