#include "frontends/pcf2/numeral.h"

#include <fmt/format.h>

#include <algorithm>

#include "frontends/pcf2/notation.h"

namespace quintet::pcf2 {
namespace {

constexpr size_t kMostDecimalDigits = 20'000;

u32 mask_if_below(u8 value, u32 bound) { return 0 - ((value - bound) >> 31); }

void read_hex(std::string_view digits, WipedVector<u8>& bytes) {
  bytes.assign((digits.size() + 1) / 2, 0);
  for (size_t place = 0; place < digits.size(); ++place) {
    bytes[place / 2] |= digit_value(digits[digits.size() - 1 - place]) << place % 2 * 4;
  }
}

void read_decimal(std::string_view digits, WipedVector<u8>& bytes) {
  constexpr size_t kDigitsInAStep = 16;  // a byte times 10^16 fits in 64 bits
  bytes.assign((digits.size() + 1) / 2, 0);
  for (size_t done = 0; done < digits.size();) {
    u64 carry = 0, scale = 1;
    for (const char digit : digits.substr(done, kDigitsInAStep)) {
      carry = carry * 10 + (digit - '0');
      scale *= 10;
      ++done;
    }
    for (u8& byte : std::span(bytes).first((done + 1) / 2)) {
      carry += byte * scale;
      byte = static_cast<u8>(carry);
      carry >>= 8;
    }
  }
}

}  // namespace

u32 digit_value(char character) {
  const u8 decimal = character - '0';
  const u8 letter = (character | 0x20) - 'a';
  const u32 is_decimal = mask_if_below(decimal, 10);
  const u32 is_letter = mask_if_below(letter, 6);
  return (decimal & is_decimal) | ((letter + 10) & is_letter) | (16 & ~(is_decimal | is_letter));
}

std::string_view without_spaces(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

Numeral::Numeral(std::string_view text, bool bare_is_decimal) {
  text = without_spaces(text);
  start = text.data();
  negative = text.starts_with('-');
  has_sign = negative || text.starts_with('+');
  text.remove_prefix(has_sign ? 1 : 0);
  has_prefix = text.size() > 1 && (text[1] | 0x20) == 'x' && text[0] == '0';
  text.remove_prefix(has_prefix ? 2 : 0);
  decimal = !has_prefix && (has_sign || bare_is_decimal);

  digits = text.substr(0, text.find(':'));
  const std::string_view base = decimal ? "decimal" : "hexadecimal";
  if (digits.empty()) throw InputFault{text.data(), fmt::format("expected a {} integer", base)};
  for (const char& digit : digits) {
    if (digit_value(digit) < (decimal ? 10 : 16)) continue;
    throw InputFault{&digit, fmt::format("expected a {} digit{}", base,
                                         digit_value(digit) < 16 ? "; hex needs 0x here" : "")};
  }
  if (decimal && digits.size() > kMostDecimalDigits) {
    throw InputFault{start, fmt::format("a number of more than {} digits must be hexadecimal",
                                        kMostDecimalDigits)};
  }
  if (digits.size() == text.size()) return;
  const auto bits = parse_number(text.substr(digits.size() + 1));
  if (!bits || *bits == 0 || *bits > Notation::kWidestDecimal) {
    throw InputFault{&text[digits.size()], fmt::format("expected a width of 1 to {} bits after ':'",
                                                       Notation::kWidestDecimal)};
  }
  width = static_cast<u32>(*bits);
}

void Numeral::read_magnitude(WipedVector<u8>& bytes) const {
  decimal ? read_decimal(digits, bytes) : read_hex(digits, bytes);
}

bool Numeral::could_be_decimal() const {
  if (decimal || has_prefix) return false;
  u32 letters = 0, upper_digits = 0;
  for (const char digit : digits) letters |= ~mask_if_below(digit - '0', 10);
  for (const char digit : digits.substr(0, digits.size() - 1)) upper_digits |= digit - '0';
  return letters == 0 && upper_digits != 0;
}

}  // namespace quintet::pcf2
