#pragma once

#include <span>
#include <string>
#include <string_view>

#include "frontends/source.h"
#include "support/error.h"

namespace quintet {

// A text file, however it was saved. Every text format and input file is read through this.
class Text {
 public:
  explicit Text(Source source);

  const std::string& name() const { return source_.name(); }
  // UTF-8 with no byte-order mark. Every line ends in a single '\n', and non-breaking spaces
  // outside double quotes are plain ones. It stays in place when the Text is moved or copied.
  std::string_view content() const { return source_.chars(); }

  // These count lines from the start: they are for messages, not for every token.
  Position position(size_t offset) const;
  // "file:line:column: message", with the line and a caret under `offset` as its detail.
  Error error(size_t offset, std::string_view message, Cause cause = ErrorKind::Program) const;

 private:
  Source source_;
};

// "; did you mean 'SET'?" if one of `known` is a near miss of `word`, and otherwise nothing.
std::string suggestion(std::string_view word, std::span<const std::string_view> known);

}  // namespace quintet
