#pragma once

#include <optional>
#include <string_view>

#include "frontends/text.h"

namespace quintet::pru {

// Reads BotSpeak a token at a time, within one line at a time. It skips spaces and comments.
class Scanner {
 public:
  explicit Scanner(const Text& text) : text_(text), content_(text.content()) {}

  // Moves to the next line that holds something; false at the end of the text.
  bool next_line();
  u32 line_number() const { return line_number_; }
  std::string_view line() const { return content_.substr(begin_, end_ - begin_); }

  const Text& text() const { return text_; }
  size_t offset() const { return at_; }  // of the next token
  bool at_end() const { return at_ == end_; }
  bool at_digit() const;

  bool accept(std::string_view punctuation);
  void expect(std::string_view punctuation);
  std::string_view name();  // empty if the next token is not one
  u32 number(u32 most);

  struct Decimal {
    u32 whole;
    std::optional<u32> thousandths;
  };
  Decimal decimal(u32 most);

  [[noreturn]] void fail(size_t offset, std::string_view message) const;
  // Fails at the next token, with "expected `what`".
  [[noreturn]] void missing(std::string_view what) const;

 private:
  std::string_view word_at(size_t offset) const;
  void advance(size_t count);

  const Text& text_;
  std::string_view content_;
  size_t next_line_ = 0;
  size_t begin_ = 0;
  size_t at_ = 0;
  size_t end_ = 0;
  u32 line_number_ = 0;
};

}  // namespace quintet::pru
