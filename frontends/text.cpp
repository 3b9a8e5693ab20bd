#include "frontends/text.h"

#include <algorithm>
#include <vector>

#include "frontends/encoding.h"
#include "support/printable.h"

namespace quintet {
namespace {

bool continues_character(char byte) { return (byte & 0xc0) == 0x80; }

size_t count_characters(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

// The end of the text counts as the end of its last line.
size_t clamp_offset(std::string_view text, size_t offset) {
  return text.empty() ? 0 : std::min(offset, text.size() - 1);
}

size_t line_start(std::string_view text, size_t offset) {
  return text.substr(0, offset).rfind('\n') + 1;  // npos wraps to 0
}

// The line around `offset`, cut to fit a terminal, and under it a caret.
std::string excerpt(std::string_view text, size_t offset, u32 line_number) {
  constexpr size_t kMostBefore = 80;
  constexpr size_t kMostAfter = 40;
  const size_t start = line_start(text, offset);
  const size_t end = std::min(text.find('\n', offset), text.size());
  size_t from = offset - std::min(offset - start, kMostBefore);
  size_t to = std::min(end, std::max(offset + kMostAfter, from + kMostBefore));
  while (from < offset && continues_character(text[from])) ++from;
  while (to < end && continues_character(text[to])) ++to;

  const std::string before =
      (from > start ? "..." : "") + printable(text.substr(from, offset - from));
  const std::string after = printable(text.substr(offset, to - offset)) + (to < end ? "..." : "");
  std::string indent;
  for (const char byte : before) {
    if (!continues_character(byte)) indent += byte == '\t' ? '\t' : ' ';
  }
  const std::string number = fmt::format("{:5}", line_number);
  return fmt::format("{} | {}{}\n{:{}} | {}^\n", number, before, after, "", number.size(), indent);
}

char lower(char letter) { return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter; }

// Insertions, deletions, changes and swaps of neighbours that turn `a` into `b`, ignoring case.
size_t edit_distance(std::string_view a, std::string_view b) {
  const size_t width = b.size() + 1;
  std::vector<size_t> table((a.size() + 1) * width);
  const auto at = [&](size_t i, size_t j) -> size_t& { return table[i * width + j]; };
  const auto same = [&](size_t i, size_t j) { return lower(a[i - 1]) == lower(b[j - 1]); };
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        at(i, j) = i + j;
        continue;
      }
      at(i, j) = std::min({at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + !same(i, j)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        at(i, j) = std::min(at(i, j), at(i - 2, j - 2) + 1);
      }
    }
  }
  return table.back();
}

}  // namespace

Text::Text(Source source) : source_(normalize_text(std::move(source))) {}

Position Text::position(size_t offset) const {
  const std::string_view before = content().substr(0, clamp_offset(content(), offset));
  const size_t line = std::count(before.begin(), before.end(), '\n') + 1;
  const size_t column = count_characters(before.substr(line_start(before, before.size()))) + 1;
  return {name(), static_cast<u32>(line), static_cast<u32>(column)};
}

Error Text::error(size_t offset, std::string_view message, Cause cause) const {
  const Position where = position(offset);
  Error error(cause, fmt::format("{}:{}:{}: {}", name(), where.line, where.column, message), where);
  if (!content().empty()) {
    error.detail = excerpt(content(), clamp_offset(content(), offset), where.line);
  }
  return error;
}

std::string suggestion(std::string_view word, std::span<const std::string_view> known) {
  constexpr size_t kLongestWord = 64;
  if (word.size() > kLongestWord) return {};
  const size_t tolerance = std::min<size_t>(word.size() / 3, 2);
  size_t least = tolerance + 1;
  std::string_view nearest;
  for (const std::string_view candidate : known) {
    if (candidate == word || candidate.size() > word.size() + tolerance) continue;
    if (const size_t distance = edit_distance(word, candidate); distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest.empty() ? "" : fmt::format("; did you mean '{}'?", nearest);
}

}  // namespace quintet
