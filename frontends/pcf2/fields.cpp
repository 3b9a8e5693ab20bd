#include "frontends/pcf2/fields.h"

#include <algorithm>

#include "frontends/pcf2/numeral.h"

namespace quintet::pcf2 {
namespace {

// A spreadsheet's #N/A or #REF! is no comment: it stands where a number should.
std::string_view without_comment(std::string_view line) {
  const size_t hash = line.find('#');
  if (hash == std::string_view::npos) return line;
  const std::string_view mark = line.substr(hash + 1, 2);
  const auto fits_an_error = [](char c) { return (c >= 'A' && c <= 'Z') || c == '/'; };
  return mark.size() == 2 && std::ranges::all_of(mark, fits_an_error) ? line : line.substr(0, hash);
}

bool stands_for_a_missing_number(std::string_view field) {
  for (const std::string_view word : {"na", "n/a", "nan", "null", "none", "inf", "infinity"}) {
    if (field.size() == word.size() && starts_with_word(field, word)) return true;
  }
  return field.starts_with('#');
}

// The first `wanted` outside quotes, or else the end.
size_t find_unquoted(std::string_view text, char wanted) {
  const size_t first = std::min(text.find(wanted), text.size());
  if (text.substr(0, first).find('"') == std::string_view::npos) return first;
  bool quoted = false;
  for (size_t at = 0; at < text.size(); ++at) {
    quoted ^= text[at] == '"';
    if (text[at] == wanted && !quoted) return at;
  }
  return text.size();
}

std::string_view without_quotes(std::string_view field) {
  field = without_spaces(field);
  if (field.size() < 2 || field.front() != '"' || field.back() != '"') return field;
  return without_spaces(field.substr(1, field.size() - 2));
}

// It starts as no number does, and at least a quarter of it could be no digit.
bool is_title(std::string_view field) {
  if (field.empty() || digit_value(field[0]) < 10 || field[0] == '+' || field[0] == '-' ||
      stands_for_a_missing_number(field)) {
    return false;
  }
  constexpr size_t kEnough = 64;
  field = field.substr(0, kEnough);
  const size_t others = std::ranges::count_if(field, [](char c) { return digit_value(c) > 15; });
  return 4 * others >= field.size();
}

// Whether the fields are titles, and not numbers with a slip in them.
bool is_title_row(std::span<const std::string_view> fields) {
  // A column may well be called "b", or have no title.
  const auto is_letter_or_empty = [](std::string_view field) {
    return field.empty() || (field.size() == 1 && digit_value(field[0]) >= 10);
  };
  return std::ranges::any_of(fields, is_title) &&
         std::ranges::all_of(fields, [&](std::string_view field) {
           return is_title(field) || is_letter_or_empty(field);
         });
}

}  // namespace

Fields split_list(std::string_view text) {
  Fields parts;
  for (size_t comma = 0; comma != std::string_view::npos;) {
    comma = text.find(',');
    parts.push_back(text.substr(0, comma));
    text.remove_prefix(comma == std::string_view::npos ? 0 : comma + 1);
  }
  return parts;
}

char separator_of(std::string_view line) {
  line = without_spaces(without_comment(line));
  for (const char separator : {';', '\t'}) {
    if (find_unquoted(line, separator) != line.size()) return separator;
  }
  // In "1 2,4" the comma is inside a field; in "1, 2" and "alice key,bob key" it is not.
  const size_t comma = find_unquoted(line, ',');
  if (comma == line.size()) return ' ';
  const std::string_view first = without_spaces(line.substr(0, comma));
  return find_unquoted(first, ' ') == first.size() || is_title(first) ? ',' : ' ';
}

Fields split_fields(std::string_view line, char separator) {
  line = without_comment(line);
  Fields fields;
  while (!line.empty()) {
    const size_t end = find_unquoted(line, separator);
    if (end != 0 || separator != ' ') fields.push_back(without_quotes(line.substr(0, end)));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool starts_with_word(std::string_view text, std::string_view lower_case) {
  return std::ranges::equal(text.substr(0, lower_case.size()), lower_case, {},
                            [](char letter) { return letter | 0x20; });
}

bool TitleRows::take(const Fields& fields, u64 line) {
  if (!is_title_row(fields)) return false;
  if (fields[0].starts_with("sep=")) return true;  // Excel's note of the separator
  if (!titles.empty()) doubtful_line = line;
  titles = fields;
  return true;
}

}  // namespace quintet::pcf2
