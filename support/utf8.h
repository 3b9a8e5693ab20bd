#pragma once

#include <string>
#include <string_view>

namespace quintet {

struct Character {
  char32_t code = 0;
  unsigned size = 0;  // in bytes; 0 if they are not UTF-8
};

// The first character of `bytes`, which is not empty. Overlong forms and surrogates are not UTF-8.
Character decode_utf8(std::string_view bytes);
void append_utf8(std::string& text, char32_t code);

// Whether a terminal might obey the character instead of showing it.
constexpr bool is_control(char32_t code) { return code < 0x20 || (code >= 0x7f && code < 0xa0); }

}  // namespace quintet
