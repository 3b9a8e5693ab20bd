#include "frontends/pru/scanner.h"

#include <algorithm>
#include <charconv>

namespace quintet::pru {
namespace {

constexpr std::string_view kSpaces = " \t";

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) {
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

}  // namespace

bool Scanner::next_line() {
  while (next_line_ < content_.size()) {
    const size_t start = next_line_;
    const std::string_view whole = content_.substr(start, content_.find('\n', start) - start);
    next_line_ += whole.size() + 1;
    ++line_number_;

    const std::string_view code = whole.substr(0, whole.find(';'));
    const size_t first = code.find_first_not_of(kSpaces);
    if (first == std::string_view::npos) continue;
    at_ = begin_ = start + first;
    end_ = start + code.find_last_not_of(kSpaces) + 1;
    return true;
  }
  return false;
}

bool Scanner::at_digit() const { return !at_end() && is_digit(content_[at_]); }

void Scanner::advance(size_t count) {
  at_ += count;
  while (!at_end() && kSpaces.find(content_[at_]) != std::string_view::npos) ++at_;
}

std::string_view Scanner::word_at(size_t offset) const {
  size_t end = offset;
  while (end < end_ && is_word_character(content_[end])) ++end;
  return content_.substr(offset, end - offset);
}

bool Scanner::accept(std::string_view punctuation) {
  if (!content_.substr(at_, end_ - at_).starts_with(punctuation)) return false;
  advance(punctuation.size());
  return true;
}

void Scanner::expect(std::string_view punctuation) {
  if (!accept(punctuation)) missing(fmt::format("'{}'", punctuation));
}

std::string_view Scanner::name() {
  if (at_digit()) return {};
  const std::string_view word = word_at(at_);
  advance(word.size());
  return word;
}

u32 Scanner::number(u32 most) {
  const size_t start = at_;
  const Decimal value = decimal(most);
  if (value.thousandths) fail(start, "only WAIT takes a fraction");
  return value.whole;
}

Scanner::Decimal Scanner::decimal(u32 most) {
  if (!at_digit()) missing("a number");
  const std::string_view word = word_at(at_);
  const bool hex = word.starts_with("0x") || word.starts_with("0X");
  const std::string_view digits = word.substr(hex ? 2 : 0);
  Decimal value{};
  const char* const last = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), last, value.whole, hex ? 16 : 10);
  if (digits.empty() || stop != last) fail(at_, "this is neither a number nor a name");
  if (error != std::errc{} || value.whole > most) {
    fail(at_, fmt::format("the number is too large: the most is {}", most));
  }

  size_t size = word.size();
  if (at_ + size < end_ && content_[at_ + size] == '.') {
    const std::string_view fraction = word_at(at_ + size + 1);
    if (hex || fraction.empty() || !std::ranges::all_of(fraction, is_digit)) {
      fail(at_, "a fraction needs decimal digits on both sides of the point");
    }
    u32 thousandths = 0;
    for (size_t i = 0; i < 3; ++i) {
      thousandths = thousandths * 10 + (i < fraction.size() ? fraction[i] - '0' : 0);
    }
    value.thousandths = thousandths;
    size += 1 + fraction.size();
  }
  advance(size);
  return value;
}

void Scanner::fail(size_t offset, std::string_view message) const {
  throw text_.error(offset, message);
}

void Scanner::missing(std::string_view what) const {
  const std::string_view rest = content_.substr(at_, end_ - at_);
  std::string_view hint;
  if (rest.starts_with("//") || rest.starts_with('#')) hint = "; comments start with ';'";
  if (rest.starts_with('-')) hint = "; numbers have no sign, so SUB from 0 for a negative one";
  fail(at_, fmt::format("expected {}{}", what, hint));
}

}  // namespace quintet::pru
