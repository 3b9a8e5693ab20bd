#include "support/printable.h"

#include <fmt/format.h>

#include "support/types.h"
#include "support/utf8.h"

namespace quintet {

std::string printable(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto [code, size] = decode_utf8(bytes);
    if (size != 0 && (!is_control(code) || code == '\n' || code == '\t')) {
      text += bytes.substr(0, size);
      bytes.remove_prefix(size);
    } else {
      text += fmt::format("\\x{:02x}", static_cast<u8>(bytes[0]));
      bytes.remove_prefix(1);
    }
  }
  return text;
}

}  // namespace quintet
