#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "support/types.h"

// The lines of a file of inputs, as people and spreadsheets write them. Nothing is copied.
namespace quintet::pcf2 {

using Fields = std::vector<std::string_view>;

// The parts between commas. There is at least one.
Fields split_list(std::string_view text);

// What parts the fields of this line: a semicolon, a tab, a comma or a space. Quotes hide them.
char separator_of(std::string_view line);
// Without their quotes and spaces, a comment after '#', and empty fields at the end.
Fields split_fields(std::string_view line, char separator);

bool starts_with_word(std::string_view text, std::string_view lower_case);

// The lines before the first numbers.
struct TitleRows {
  // A second line of titles could as well be the first of numbers, gone wrong.
  static constexpr std::string_view kDoubt =
      "this line, like those before it, is skipped as titles";

  // False, and nothing changes, if the fields are not titles.
  bool take(const Fields& fields, u64 line);

  Fields titles;          // the last line of them
  u64 doubtful_line = 0;  // which earns the warning kDoubt, unless 0
};

}  // namespace quintet::pcf2
