#include "frontends/pcf2/inputs.h"

#include <bit>

#include "frontends/pcf2/scanner.h"

namespace quintet::pcf2 {
namespace {

constexpr std::string_view kInputOptions[] = {"alice", "bob"};
constexpr std::string_view kPartyNames[] = {"Alice", "Bob"};

// Messages say where an input is wrong, but never repeat it: it may be a secret.
struct InputFault {
  size_t offset;
  std::string message;
};

int hex_digit(char letter) {
  if (Scanner::is_digit(letter)) return letter - '0';
  const char lower = static_cast<char>(letter | 0x20);
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

std::optional<std::string> excess_width(const Circuit& circuit, size_t party, Bytes value) {
  while (!value.empty() && value.back() == 0) value = value.first(value.size() - 1);
  const u64 bits = value.empty() ? 0 : 8 * value.size() - std::countl_zero(value.back());
  if (!circuit.declared || bits <= circuit.declared->input_bits(uop::Party(party)))
    return std::nullopt;
  return fmt::format("the circuit takes {} bits from {}, but this input has {}",
                     circuit.declared->input_bits(uop::Party(party)), kPartyNames[party], bits);
}

std::optional<InputFault> parse_input(std::string_view text, const Circuit& circuit, size_t party,
                                      std::vector<u8>& bytes) {
  constexpr std::string_view kSpaces = " \t\r\n";
  const size_t end = text.find_last_not_of(kSpaces) + 1;
  size_t first = std::min(text.find_first_not_of(kSpaces), end);
  if (text.substr(first, 2) == "0x" || text.substr(first, 2) == "0X") first += 2;
  if (first == end) return InputFault{first, "expected a hexadecimal integer"};

  bytes.assign((end - first + 1) / 2, 0);
  for (size_t at = first; at < end; ++at) {
    const int digit = hex_digit(text[at]);
    if (digit < 0) return InputFault{at, "expected a hexadecimal digit"};
    const size_t place = end - 1 - at;
    bytes[place / 2] |= digit << place % 2 * 4;
  }
  if (auto excess = excess_width(circuit, party, bytes)) return InputFault{first, *excess};
  return std::nullopt;
}

std::vector<InputPair> read_input_file(const Circuit& circuit, const Text& text) {
  std::vector<InputPair> pairs;
  size_t party = 0, offset = 0;
  for (Scanner in(text); in.find_content(); in.next_line(), party ^= 1) {
    if (party == 0) pairs.emplace_back();
    offset = in.offset();
    const std::string_view line = in.take_until([](char /*letter*/) { return false; });
    if (const auto fault = parse_input(line, circuit, party, pairs.back()[party])) {
      throw text.error(offset + fault->offset, fault->message, ErrorKind::Usage);
    }
  }
  if (pairs.empty()) throw text.error(0, "expected Alice's input, then Bob's", ErrorKind::Usage);
  if (party != 0) {
    throw text.error(offset, "this input of Alice's has none of Bob's after it", ErrorKind::Usage);
  }
  return pairs;
}

}  // namespace

std::vector<InputPair> read_inputs(const Circuit& circuit, const Options& options,
                                   const Limits& limits) {
  const auto path = options.text("inputs");
  InputPair pair;
  for (size_t party = 0; party < pair.size(); ++party) {
    const std::string_view option = kInputOptions[party];
    const auto text = options.text(option);
    if (!text) continue;
    if (path) fail(ErrorKind::Usage, "give either --inputs or --{}, not both", option);
    if (const auto fault = parse_input(*text, circuit, party, pair[party])) {
      fail(ErrorKind::Usage, "--{}, character {}: {}", option, fault->offset + 1, fault->message);
    }
  }
  if (!path) return {pair};
  return read_input_file(circuit, Text(Source::open(std::string(*path), limits.file_bytes)));
}

void check_inputs(const Circuit& circuit, std::span<const InputPair> pairs) {
  if (pairs.empty()) fail(ErrorKind::Usage, "a circuit needs at least one pair of inputs");
  for (size_t i = 0; i < 2 * pairs.size(); ++i) {
    if (const auto excess = excess_width(circuit, i % 2, pairs[i / 2][i % 2])) {
      fail(ErrorKind::Usage, "pair {}: {}", i / 2 + 1, *excess);
    }
  }
}

}  // namespace quintet::pcf2
