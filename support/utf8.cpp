#include "support/utf8.h"

#include <bit>

#include "support/types.h"

namespace quintet {

Character decode_utf8(std::string_view bytes) {
  constexpr char32_t kSmallestOfSize[] = {0, 0, 0x80, 0x800, 0x10000};
  const u8 lead = bytes[0];
  if (lead < 0x80) return {lead, 1};
  const unsigned size = std::countl_one(lead);
  if (size < 2 || size > 4 || size > bytes.size()) return {};
  char32_t code = lead & (0x7f >> size);
  for (const char byte : bytes.substr(1, size - 1)) {
    if ((byte & 0xc0) != 0x80) return {};
    code = code << 6 | (byte & 0x3f);
  }
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  if (code < kSmallestOfSize[size] || code > 0x10ffff || surrogate) return {};
  return {code, size};
}

void append_utf8(std::string& text, char32_t code) {
  constexpr u8 kLeads[] = {0x00, 0xc0, 0xe0, 0xf0};
  unsigned trailing = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(kLeads[trailing] | code >> (6 * trailing));
  while (trailing-- > 0) text += static_cast<char>(0x80 | (code >> (6 * trailing) & 0x3f));
}

}  // namespace quintet
