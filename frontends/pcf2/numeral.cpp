#include "frontends/pcf2/numeral.h"

#include <fmt/format.h>

#include <algorithm>

#include "frontends/pcf2/notation.h"

namespace quintet::pcf2 {
namespace {

constexpr size_t kMostDecimalDigits = 20'000;

u32 mask_if_below(u8 value, u32 bound) { return 0 - ((value - bound) >> 31); }

// An input may have a million digits, so they are taken eight at a time.
constexpr u64 kEachByte = 0x0101'0101'0101'0101;
constexpr u64 kTopBits = kEachByte * 0x80;

// The top bit of each byte that is from `low` to `high`.
u64 bytes_between(u64 bytes, u8 low, u8 high) {
  const u64 ascii = bytes & ~kTopBits;
  return (ascii + kEachByte * (0x80 - low)) & ~(ascii + kEachByte * (0x7f - high)) & ~bytes &
         kTopBits;
}

// Takes the last eight digits, with zeros in front if there are fewer.
u64 take_last_eight(std::string_view& digits) {
  u64 eight = kEachByte * '0';
  if (digits.size() >= 8) {
    eight = load_unaligned<u64>(digits.data() + digits.size() - 8);
  } else {
    std::memcpy(reinterpret_cast<char*>(&eight) + 8 - digits.size(), digits.data(), digits.size());
  }
  digits.remove_suffix(std::min<size_t>(digits.size(), 8));
  return eight;
}

struct DigitKinds {
  explicit DigitKinds(std::string_view digits) {
    u64 letters = 0, valid = kTopBits;
    while (!digits.empty()) {
      const u64 eight = take_last_eight(digits);
      const u64 own_letters = bytes_between(eight | kEachByte * 0x20, 'a', 'f');
      letters |= own_letters;
      valid &= own_letters | bytes_between(eight, '0', '9');
    }
    has_letters = letters != 0;
    has_others = valid != kTopBits;
  }

  bool has_letters;
  bool has_others;
};

void read_hex(std::string_view digits, WipedVector<u8>& bytes) {
  const size_t size = (digits.size() + 1) / 2;
  bytes.resize(size + 3);
  for (u8* to = bytes.data(); !digits.empty(); to += 4) {
    const u64 eight = __builtin_bswap64(take_last_eight(digits));
    u64 value = (eight & kEachByte * 0xf) + 9 * (eight >> 6 & kEachByte);
    value = (value | value >> 4) & 0x00ff'00ff'00ff'00ff;
    value = (value | value >> 8) & 0x0000'ffff'0000'ffff;
    store_unaligned(to, static_cast<u32>(value | value >> 16));
  }
  bytes.resize(size);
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
  const DigitKinds kinds(digits);
  has_letters = kinds.has_letters;
  if (kinds.has_others || (decimal && has_letters)) {
    const char& wrong = *std::ranges::find_if(
        digits, [this](char digit) { return digit_value(digit) >= (decimal ? 10 : 16); });
    throw InputFault{&wrong, fmt::format("expected a {} digit{}", base,
                                         digit_value(wrong) < 16 ? "; hex needs 0x here" : "")};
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
  return !decimal && !has_prefix && !has_letters &&
         digits.find_first_not_of('0') < digits.size() - 1;
}

}  // namespace quintet::pcf2
