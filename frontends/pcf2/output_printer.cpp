#include "frontends/pcf2/output_printer.h"

#include <algorithm>

#include "support/error.h"

namespace quintet::pcf2 {
namespace {

using Show = Notation::Show;

void cut_to_width(std::vector<u32>& value, u32 width) {
  if (width % 32 != 0) value.back() &= low_bits(width % 32);
}

u32 reversed(u32 word) {
  word = (word & 0x5555'5555) << 1 | (word >> 1 & 0x5555'5555);
  word = (word & 0x3333'3333) << 2 | (word >> 2 & 0x3333'3333);
  word = (word & 0x0f0f'0f0f) << 4 | (word >> 4 & 0x0f0f'0f0f);
  return __builtin_bswap32(word);
}

std::vector<u32> slice(std::span<const u32> words, u64 first, u32 width) {
  std::vector<u32> value((u64{width} + 31) / 32);
  for (size_t i = 0, from = first / 32; i < value.size(); ++i, ++from) {
    const u64 above = from + 1 < words.size() ? words[from + 1] : 0;
    value[i] = static_cast<u32>((above << 32 | words[from]) >> first % 32);
  }
  cut_to_width(value, width);
  return value;
}

std::string in_hex(std::span<const u32> value, u32 width) {
  std::string digits((u64{width} + 3) / 4, '0');
  for (size_t place = 0; place < digits.size(); ++place) {
    digits[digits.size() - 1 - place] = "0123456789abcdef"[value[place / 8] >> place % 8 * 4 & 15];
  }
  return digits;
}

std::string in_decimal(std::vector<u32> value, u32 width, bool is_signed) {
  constexpr u32 kNineDigits = 1'000'000'000;
  const bool negative = is_signed && width != 0 && (value.back() >> (width - 1) % 32 & 1) != 0;
  if (negative) {
    u32 carry = 1;
    for (u32& word : value) {
      word = ~word + carry;
      carry &= word == 0 ? 1 : 0;
    }
    cut_to_width(value, width);
  }
  std::string digits;  // lowest first
  while (!value.empty()) {
    u64 rest = 0;
    for (size_t i = value.size(); i-- != 0; rest %= kNineDigits) {
      rest = rest << 32 | value[i];
      value[i] = static_cast<u32>(rest / kNineDigits);
    }
    for (int i = 0; i < 9; ++i, rest /= 10) digits += static_cast<char>('0' + rest % 10);
    if (value.back() == 0) value.pop_back();
  }
  digits.resize(digits.find_last_not_of('0') + 1);
  digits += negative ? "-" : digits.empty() ? "0" : "";
  return {digits.rbegin(), digits.rend()};
}

}  // namespace

OutputPrinter::OutputPrinter(const CircuitHeader* header, const Notation& notation)
    : header_(header), notation_(notation) {
  const auto too_wide = [](u32 width) { return width > Notation::kWidestDecimal; };
  if (header != nullptr && notation.show != Show::Hex &&
      std::ranges::any_of(header->outputs, too_wide)) {
    fail(ErrorKind::Usage, "an output of more than {} bits needs --show hex",
         Notation::kWidestDecimal);
  }
}

std::vector<u32> OutputPrinter::bits_at(Words words, u64 first, u32 width) const {
  std::vector<u32> value = slice(words, first, width);
  if (!notation_.msb_first) return value;
  std::ranges::reverse(value);
  std::ranges::transform(value, value.begin(), reversed);
  return slice(value, 32 * value.size() - width, width);
}

void OutputPrinter::copy_value(Words words, size_t index, std::span<u8> into) const {
  if (header_ == nullptr) fail(ErrorKind::Usage, "a PCF2 program has words, but no values");
  if (index >= header_->outputs.size()) {
    fail(ErrorKind::Usage, "there is no output {}; the circuit has {}", index,
         header_->outputs.size());
  }
  const u64 first = CircuitHeader::total(std::span(header_->outputs).first(index));
  const u32 width = header_->outputs[index];
  if (first + width > 32 * words.size()) {
    fail(ErrorKind::Usage, "the run has not reached output {}", index);
  }
  if (width > 8 * into.size()) {
    fail(ErrorKind::Usage, "output {} has {} bits, which do not fit in {} bytes", index, width,
         into.size());
  }
  const std::vector<u32> value = bits_at(words, first, width);
  std::ranges::fill(into, 0);
  std::copy_n(reinterpret_cast<const u8*>(value.data()), (width + 7) / 8, into.begin());
}

// One at a time, since a program may have millions of outputs.
template <typename Visit>
void OutputPrinter::spell_each(Words words, Show show, Visit visit) const {
  const size_t count = header_ != nullptr ? header_->outputs.size() : words.size();
  for (u64 index = 0, first = 0; index < count; ++index) {
    const u32 width = header_ != nullptr ? header_->outputs[index] : 32;
    if (first + width > 32 * words.size()) break;
    std::vector<u32> value = bits_at(words, first, width);
    visit(show == Show::Hex ? in_hex(value, width)
                            : in_decimal(std::move(value), width, show == Show::Signed));
    first += width;
  }
}

void OutputPrinter::report_list(Report& report, std::string_view key, Words words,
                                Show show) const {
  report.key(key).begin_list();
  spell_each(words, show, [&](const std::string& text) { report.text(text); });
  report.end();
}

void OutputPrinter::report_words(Report& report, uop::Party party, Words words) const {
  const bool alices = party == uop::Party::Alice;
  report.key(alices ? "alice" : "bob").begin_list();
  for (const u32& word : words) report.text(in_hex({&word, 1}, 32));
  report.end();
  if (header_ != nullptr || notation_.show == Show::Hex) return;
  report_list(report, alices ? "alice_decimal" : "bob_decimal", words, notation_.show);
}

void OutputPrinter::report_values(Report& report, Words words) const {
  if (header_ == nullptr) return;
  report_list(report, "values", words, Show::Hex);
  if (notation_.show == Show::Hex) return;
  report_list(report, "values_decimal", words, notation_.show);
}

std::string OutputPrinter::line(Words words) const {
  std::string text;
  spell_each(words, notation_.show, [&](const std::string& value) { text.append(" ") += value; });
  return text;
}

}  // namespace quintet::pcf2
