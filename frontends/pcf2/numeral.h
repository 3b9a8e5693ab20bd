#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "support/wiped_vector.h"

namespace quintet::pcf2 {

// What is wrong with an input, and where in its text. The message never repeats the text, which may
// be a secret.
struct InputFault {
  const char* at;
  std::string message;
};

// One number as written: [+|-] [0x] DIGITS [:WIDTH]. A sign makes it decimal, unless 0x follows.
struct Numeral {
  // Spaces around it are allowed. Throws an InputFault.
  Numeral(std::string_view text, bool bare_is_decimal);

  // Its absolute value, lowest byte first. Which digits it has decides no branch.
  void read_magnitude(WipedVector<u8>& bytes) const;
  // Whether it is read as hexadecimal, and could as well have been meant as another, decimal,
  // number.
  bool could_be_decimal() const;

  const char* start;
  std::string_view digits;
  std::optional<u32> width;
  bool has_sign = false;
  bool negative = false;
  bool has_prefix = false;
  bool has_letters = false;
  bool decimal = false;
};

// 0 to 15, or more for what is not a hexadecimal digit.
u32 digit_value(char character);

std::string_view without_spaces(std::string_view text);

}  // namespace quintet::pcf2
