#pragma once

#include <span>
#include <string_view>
#include <vector>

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
// Whether the fields are titles, and not numbers with a slip in them.
bool is_title_row(std::span<const std::string_view> fields);

}  // namespace quintet::pcf2
