#pragma once

#include <array>
#include <span>
#include <string>

#include "support/types.h"

namespace quintet::ksasm {

// Device 1 with no game around it: a clock, the body selector and the terminal.
class SystemDevice {
 public:
  static constexpr u64 kId = 1;
  static constexpr unsigned kRows = 16;
  static constexpr unsigned kColumns = 32;

  void read(u32 offset, std::span<u8> into) const;
  void write(u32 offset, Bytes from);
  void set_time(u64 frames);

  bool terminal_is_blank() const;
  // kColumns printable characters.
  std::string terminal_row(unsigned row) const;

 private:
  static constexpr u32 kTime = 0;
  static constexpr u32 kSelector = 8;
  static constexpr u32 kTerminal = 457;

  std::array<u8, kTerminal + kRows * kColumns> bytes_{};
};

}  // namespace quintet::ksasm
