// Tells Bristol, and the formats that are mistaken for it, from the start of a file.

#include <algorithm>

#include "frontends/pcf2/bristol.h"
#include "frontends/pcf2/scanner.h"

namespace quintet::pcf2 {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

bool is_capital(char letter) { return letter >= 'A' && letter <= 'Z'; }

// Takes the next word that is not part of a comment. Empty at the end of the text.
std::string_view take_word(std::string_view& text) {
  const auto skip_to = [&text](size_t at) { text.remove_prefix(std::min(at, text.size())); };
  skip_to(text.find_first_not_of(kSpaces));
  while (text.starts_with('#') || text.starts_with("//")) {
    skip_to(text.find_first_of("\r\n"));
    skip_to(text.find_first_not_of(kSpaces));
  }
  // A binary file may have no space in it, and must not be searched to its end.
  constexpr size_t kLongestWord = 64;
  const std::string_view start = text.substr(0, kLongestWord);
  const std::string_view word = start.substr(0, start.find_first_of(" \t\r\n#/", 1));
  skip_to(word.size());
  return word;
}

bool is_number(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, Scanner::is_digit);
}

// The word after a header and the numbers of a gate. Empty if the text does not start so.
std::string_view first_operation(std::string_view text) {
  constexpr size_t kFewestNumbers = 8;  // the shortest header and an INV
  size_t numbers = 0;
  std::string_view word = take_word(text);
  for (; is_number(word); word = take_word(text)) ++numbers;
  return numbers >= kFewestNumbers ? word : std::string_view{};
}

// ABY lists the server's input wires after an S, and the client's after a C.
bool is_aby(std::string_view text) {
  const std::string_view first = take_word(text);
  if (first != "S" && first != "C") return false;
  std::string_view next = take_word(text);
  const bool lists_wires = is_number(next);
  while (is_number(next) || next.starts_with('-')) next = take_word(text);
  if (next.size() != 1 || std::string_view("SCXAIMV").find(next) == std::string_view::npos) {
    return false;
  }
  return lists_wires || is_number(take_word(text));
}

}  // namespace

// MOTION's words are ADD and MUL. circom-2-arithc and Summon write AAdd, AMul, AEq and so on.
bool is_arithmetic_operation(std::string_view operation) {
  for (const std::string_view name : {"ADD", "SUB", "MUL", "DIV"}) {
    if (operation.starts_with(name)) return true;
  }
  return operation.size() > 2 && operation[0] == 'A' && is_capital(operation[1]) &&
         !is_capital(operation[2]);
}

std::optional<std::string_view> bristol_relative(std::string_view text) {
  const std::string_view operation = first_operation(text);
  if (is_arithmetic_operation(operation)) {
    return "this seems to be an arithmetic Bristol circuit, whose wires hold numbers; only Boolean "
           "circuits can be run";
  }
  if (operation.starts_with('[')) {
    return "this seems to be a JIGG macro (.casm), which JIGG's assembler turns into Bristol";
  }
  if (is_aby(text)) return "this seems to be a circuit in ABY's own format, which is not Bristol";
  return std::nullopt;
}

bool looks_like_bristol(std::string_view text) {
  const std::string_view operation = first_operation(text);
  return (operation.size() > 1 && std::ranges::all_of(operation, is_capital)) ||
         bristol_relative(text).has_value();
}

}  // namespace quintet::pcf2
