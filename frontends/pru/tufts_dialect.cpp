#include "frontends/pru/tufts_dialect.h"

#include <algorithm>
#include <cctype>

#include "frontends/pru/scanner.h"

namespace quintet::pru {
namespace {

bool has_fraction(std::string_view line) {
  const size_t point = line.find('.');
  return point != std::string_view::npos && point + 1 < line.size() &&
         std::isdigit(static_cast<u8>(line[point + 1])) != 0;
}

// Its devices are AI, AO and SERVO, which here are names that a script would have to declare.
bool uses_array(std::string_view line, std::string_view text, std::string_view name) {
  const size_t at = line.find(fmt::format("{}[", name));
  return at != std::string_view::npos && at != 0 && (line[at - 1] == ' ' || line[at - 1] == ',') &&
         text.find(fmt::format("{}[]", name)) == std::string_view::npos;
}

std::optional<std::string_view> sign_in(std::string_view line, std::string_view text) {
  const auto has = [line](std::string_view part) { return line.find(part) != line.npos; };
  if (has("//")) return "// comments";
  if (line.starts_with("RUN&WAIT")) return "RUN&WAIT";
  if (line.starts_with("RUN ") || line.starts_with("DEBUG ")) return "a line to start from";
  if (line.starts_with("WAITµs") || line.starts_with("WAITus")) return "WAIT in microseconds";
  if (!line.starts_with("WAIT") && has_fraction(line)) return "floating point";
  if (has("then GOTO") || has("THEN GOTO")) return "IF with THEN";
  for (const std::string_view name : {"AI", "AO", "SERVO"}) {
    if (uses_array(line, text, name)) return "the arrays AI, AO and SERVO";
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string_view> sign_of_tufts_dialect(const Text& text) {
  constexpr size_t kMostExamined = size_t{64} << 10;
  for (Scanner scanner(text); scanner.next_line() && scanner.offset() < kMostExamined;) {
    if (const auto sign = sign_in(scanner.line(), text.content().substr(0, kMostExamined))) {
      return sign;
    }
  }
  return std::nullopt;
}

}  // namespace quintet::pru
