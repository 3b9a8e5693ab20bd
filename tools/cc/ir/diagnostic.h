#pragma once

#include "support/error.h"
#include "tools/cc/ir/ir.h"

namespace quintet::cc {

// Why a program cannot be compiled, laid out as clang would: an error and then notes, each with
// its source line and a caret.
class Diagnostic : public std::exception {
 public:
  Diagnostic(const Program& program, LocationId location, std::string_view message);

  Diagnostic& note(LocationId location, std::string_view message);
  // Notes the calls that were inlined to reach `location`.
  Diagnostic& note_inlined_calls(LocationId location);
  const char* what() const noexcept override { return text_.c_str(); }

 private:
  void add(LocationId location, std::string_view severity, std::string_view message);

  const Program* program_;  // not needed by what()
  std::string text_;
};

// The text of a line, or nothing if the file cannot be read.
std::string source_line(const std::string& file, u32 line);

}  // namespace quintet::cc
