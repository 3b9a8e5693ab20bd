#pragma once

#include <fmt/core.h>

#include <exception>
#include <optional>
#include <string>
#include <utility>

#include "support/types.h"

namespace quintet {

// The values are the command line's exit codes.
enum class ErrorKind : u8 {
  Program = 1,  // the program is invalid, or it faulted
  Usage = 2,    // a wrong option, or a file that cannot be read or written
  Limit = 3,    // fuel, time or memory given by the caller ran out
};

// A place in a guest program. Unknown parts stay empty.
struct Position {
  std::string file;
  u32 line = 0;  // from 1
  u32 column = 0;
  std::optional<u64> address;  // a byte offset or a guest address
};

struct Error : std::exception {
  Error(ErrorKind error_kind, std::string text, Position where = {})
      : kind(error_kind), message(std::move(text)), position(std::move(where)) {}
  const char* what() const noexcept override { return message.c_str(); }

  ErrorKind kind;
  std::string message;  // one line that says where and why
  Position position;
  std::string detail;  // more lines for a person: the source with a caret, a macro chain
};

template <typename... Args>
[[noreturn]] void fail(ErrorKind kind, fmt::format_string<Args...> text, Args&&... args) {
  throw Error(kind, fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace quintet
