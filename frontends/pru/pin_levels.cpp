#include <algorithm>
#include <charconv>

#include "frontends/pru/pins.h"

namespace quintet::pru {
namespace {

// Spreadsheets put commas or semicolons between fields, and quotes around them.
constexpr std::string_view kSeparators = " \t,;\"";

struct Field {
  std::string text;  // in lower case
  size_t offset;
};

std::vector<Field> fields_of(std::string_view line, size_t line_offset) {
  line = line.substr(0, line.find('#'));
  std::vector<Field> fields;
  for (size_t at = line.find_first_not_of(kSeparators); at != std::string_view::npos;) {
    const size_t end = line.find_first_of(kSeparators, at);
    std::string text(line.substr(at, end - at));
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    fields.push_back({std::move(text), line_offset + at});
    at = line.find_first_not_of(kSeparators, end);
  }
  return fields;
}

std::optional<u64> number_in(std::string_view text) {
  u64 value = 0;
  const char* const last = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), last, value);
  return error == std::errc{} && stop == last ? std::optional(value) : std::nullopt;
}

u64 time_in(const Text& text, const Field& field) {
  // Each unit, and the number of decimal places that make it microseconds.
  constexpr std::pair<std::string_view, size_t> kUnits[] = {{"", 0},   {"us", 0}, {"µs", 0},
                                                            {"μs", 0}, {"ms", 3}, {"s", 6}};
  const std::string_view word = field.text;
  const std::string_view number = word.substr(0, word.find_first_not_of("0123456789."));
  const std::string_view whole = number.substr(0, number.find('.'));
  std::string fraction(number.substr(std::min(whole.size() + 1, number.size())));
  for (const auto& [unit, places] : kUnits) {
    if (word.substr(number.size()) != unit || (whole.empty() && fraction.empty())) continue;
    if (fraction.find('.') != std::string::npos) break;
    if (fraction.find_first_not_of('0', places) != std::string::npos) {
      throw text.error(field.offset,
                       unit.empty() ? "a time without a unit counts whole microseconds; add ms or s"
                                    : "the clock counts whole microseconds, and this time is finer",
                       ErrorKind::Usage);
    }
    // Without a unit, 1.000 is a thousand in much of the world.
    if (unit.empty() && fraction.size() == 3) break;
    fraction.resize(places, '0');
    if (const auto time = number_in(fmt::format("0{}{}", whole, fraction))) return *time;
  }
  throw text.error(field.offset,
                   "expected a time: microseconds, or a number with us, ms or s, as in 0.25s",
                   ErrorKind::Usage);
}

u8 pin_in(const Text& text, const Field& field) {
  std::string_view word = field.text;
  if (word.starts_with("dio[") && word.ends_with(']')) word = word.substr(4, word.size() - 5);
  const auto pin = number_in(word);
  if (pin && *pin < kPinCount) return static_cast<u8>(*pin);
  throw text.error(field.offset, "expected a pin from 0 to 255", ErrorKind::Usage);
}

i32 level_in(const Text& text, const Field& field) {
  if (field.text == "0" || field.text == "low") return 0;
  if (field.text == "1" || field.text == "high") return 1;
  throw text.error(field.offset, "expected a level: 0, 1, low or high", ErrorKind::Usage);
}

// Other titles are refused, since one such as "time_ms" would change what the numbers mean.
bool is_header(const std::vector<Field>& fields) {
  return (fields[0].text == "time" || fields[0].text == "time_us") && fields[1].text == "pin";
}

}  // namespace

std::vector<Event> read_pin_levels(const Text& text) {
  const std::string_view content = text.content();
  std::vector<Event> levels;
  for (size_t at = 0; at < content.size();) {
    const std::string_view line = content.substr(at, content.find('\n', at) - at);
    const std::vector<Field> fields = fields_of(line, at);
    at += line.size() + 1;
    if (fields.empty()) continue;
    if (fields.size() != 3) {
      throw text.error(fields[0].offset, "expected TIME PIN LEVEL; comments start with '#'",
                       ErrorKind::Usage);
    }
    if (is_header(fields)) continue;
    levels.push_back({time_in(text, fields[0]), Device::Dio, pin_in(text, fields[1]),
                      level_in(text, fields[2])});
  }
  std::ranges::stable_sort(levels, {}, &Event::time_us);
  return levels;
}

}  // namespace quintet::pru
