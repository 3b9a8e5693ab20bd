#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "support/types.h"

namespace quintet {

// Somewhere to put text or bytes. A failed write throws.
class Output {
 public:
  virtual ~Output() = default;
  virtual void write(std::string_view text) = 0;

  void write_bytes(Bytes bytes) {
    write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }
  template <typename... Args>
  void print(fmt::format_string<Args...> text, Args&&... args) {
    write(fmt::format(text, std::forward<Args>(args)...));
  }
};

struct StringOutput final : Output {
  void write(std::string_view more) override { text += more; }
  std::string text;
};

}  // namespace quintet
