#include "frontends/options.h"

#include <algorithm>
#include <charconv>

#include "support/error.h"

namespace quintet {

void Options::add(std::string name, std::string value) {
  entries_.emplace_back(std::move(name), std::move(value));
}

std::optional<std::string_view> Options::text(std::string_view name) const {
  const auto last = std::find_if(entries_.rbegin(), entries_.rend(),
                                 [&](const Entry& entry) { return entry.first == name; });
  if (last == entries_.rend()) return std::nullopt;
  return last->second;
}

std::vector<std::string_view> Options::all(std::string_view name) const {
  std::vector<std::string_view> values;
  for (const Entry& entry : entries_) {
    if (entry.first == name) values.emplace_back(entry.second);
  }
  return values;
}

std::optional<u64> Options::number(std::string_view name) const {
  const auto given = text(name);
  if (!given) return std::nullopt;
  if (const auto value = parse_number(*given)) return value;
  fail(ErrorKind::Usage, "--{} takes a whole number from 0 to 2^64-1, not '{}'", name, *given);
}

size_t Options::choice(std::string_view name,
                       std::initializer_list<std::string_view> choices) const {
  const auto given = text(name);
  if (!given) return 0;
  const auto* found = std::find(choices.begin(), choices.end(), *given);
  if (found != choices.end()) return found - choices.begin();
  std::string list;
  for (const std::string_view each : choices) list.append(list.empty() ? "" : ", ").append(each);
  fail(ErrorKind::Usage, "--{} takes one of {}, not '{}'", name, list, *given);
}

std::optional<u64> parse_number(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  text = text.substr(0, text.find_last_not_of(kSpaces) + 1);
  const bool hex = text.starts_with("0x") || text.starts_with("0X");
  if (hex) text.remove_prefix(2);
  u64 value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value, hex ? 16 : 10);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return value;
}

}  // namespace quintet
