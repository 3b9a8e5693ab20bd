#pragma once

#include <cstring>
#include <string_view>

#include "frontends/text.h"

namespace quintet::pcf2 {

// A cursor in a Text. Every line ends in '\n', so nothing that stops at one needs a bounds check.
class Scanner {
 public:
  explicit Scanner(const Text& text)
      : text_(text),
        begin_(text.content().data()),
        at_(begin_),
        end_(begin_ + text.content().size()) {}

  static bool is_digit(char letter) { return static_cast<u8>(letter - '0') < 10; }
  static bool is_space(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\v';
  }

  bool at_end() const { return at_ == end_; }
  char peek() const { return *at_; }
  size_t offset() const { return at_ - begin_; }
  u32 line() const { return line_; }
  std::string_view rest() const { return {at_, static_cast<size_t>(end_ - at_)}; }
  void rewind(size_t offset) { at_ = begin_ + offset; }  // within the line

  void skip_spaces() {
    while (is_space(*at_)) ++at_;
  }
  void next_line() {
    if (*at_ != '\n') at_ = static_cast<const char*>(std::memchr(at_, '\n', end_ - at_));
    ++at_;
    ++line_;
  }
  // Moves past `count` whole lines, which take `bytes` in all.
  void skip_lines(u32 count, size_t bytes) {
    at_ += bytes;
    line_ += count;
  }
  // Moves to the first thing on a line that is not blank. False at the end of the text.
  bool find_content() {
    for (; !at_end(); next_line()) {
      skip_spaces();
      if (*at_ != '\n') return true;
    }
    return false;
  }

  bool take(char letter) {
    if (*at_ != letter) return false;
    ++at_;
    return true;
  }
  bool take(std::string_view exactly) {
    if (static_cast<size_t>(end_ - at_) < exactly.size() ||
        std::memcmp(at_, exactly.data(), exactly.size()) != 0) {
      return false;
    }
    at_ += exactly.size();
    return true;
  }
  // One to nine digits, which cannot overflow. On anything else it stays where it is.
  bool take_small_number(u32& value) {
    constexpr i64 kMostDigits = 9;
    const char* after = at_;
    u32 sum = 0;
    for (; is_digit(*after); ++after) sum = sum * 10 + (*after - '0');
    if (after == at_ || after - at_ > kMostDigits) return false;
    at_ = after;
    value = sum;
    return true;
  }
  // Up to a space, a parenthesis, a quote or the end of the line.
  std::string_view take_word() {
    return take_until([](char c) { return is_space(c) || c == '(' || c == ')' || c == '"'; });
  }
  template <typename Predicate>
  std::string_view take_until(Predicate stops) {
    const char* first = at_;
    while (*at_ != '\n' && !stops(*at_)) ++at_;
    return {first, static_cast<size_t>(at_ - first)};
  }

  template <typename... Args>
  [[noreturn]] void reject(size_t where, fmt::format_string<Args...> message,
                           Args&&... args) const {
    throw text_.error(where, fmt::format(message, std::forward<Args>(args)...));
  }

 private:
  const Text& text_;
  const char* begin_;
  const char* at_;
  const char* end_;
  u32 line_ = 1;
};

// A word of the file as a message shows it.
inline std::string in_quotes(std::string_view word) {
  constexpr size_t kLongest = 40;
  if (word.empty()) return "nothing";
  return fmt::format("'{}{}'", word.substr(0, kLongest), word.size() > kLongest ? "..." : "");
}

}  // namespace quintet::pcf2
