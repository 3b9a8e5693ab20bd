#include "frontends/pcf2/bristol_row.h"

namespace quintet::pcf2 {
namespace {

bool at_line_end(const Scanner& in) {
  return in.peek() == '\n' || in.peek() == '#' || in.rest().starts_with("//");
}

bool at_word_end(const Scanner& in) { return Scanner::is_space(in.peek()) || at_line_end(in); }

}  // namespace

bool Row::read(Scanner& in) {
  for (;; in.next_line()) {
    if (!in.find_content()) return false;
    if (!at_line_end(in)) break;
  }
  numbers.clear();
  offset = in.offset();
  line = in.line();
  for (u32 value = 0;; in.skip_spaces()) {
    word_offset = in.offset();
    if (!in.take_small_number(value) || !at_word_end(in)) break;
    numbers.push_back({value, word_offset});
  }
  in.rewind(word_offset);
  word = in.take_until([&in](char /*letter*/) { return at_word_end(in); });
  if (!word.empty() && Scanner::is_digit(word[0])) {
    in.reject(word_offset, "expected a number below one billion, found {}", in_quotes(word));
  }
  in.skip_spaces();
  if (!at_line_end(in)) {
    in.reject(word_offset, "expected a number or the end of the line, found {}", in_quotes(word));
  }
  in.next_line();
  return true;
}

}  // namespace quintet::pcf2
