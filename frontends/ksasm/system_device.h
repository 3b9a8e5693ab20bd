#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "uop/machine.h"

namespace quintet::ksasm {

// Device 1 with no game around it: a clock, the body selector and the terminal.
//
// Its bytes can be resident: they then lie in guest memory where they are mapped, with the RAM from
// there put aside, and code reaches them as it does any other memory.
class SystemDevice {
 public:
  static constexpr u64 kId = 1;
  static constexpr unsigned kRows = 16;
  static constexpr unsigned kColumns = 32;
  static constexpr u32 kTerminal = 457;
  static constexpr u32 kBytes = kTerminal + kRows * kColumns;

  struct Mapping {
    uop::Range memory;
    u32 offset;
  };

  explicit SystemDevice(uop::Machine& machine) : machine_(machine) {}

  void read(u32 offset, std::span<u8> into) const;
  void write(u32 offset, Bytes from);
  // It must not be resident.
  void clear() { bytes_ = {}; }

  // Takes all the mappings of its bytes, which are marked kDevice. It does nothing if some byte is
  // mapped twice, or the time is split.
  void move_in(std::vector<Mapping> mappings);
  void move_out();
  bool is_resident_in(uop::Range range) const;
  std::optional<u32> resident_clock() const;

  bool terminal_is_blank() const;
  // kColumns printable characters.
  std::string terminal_row(unsigned row) const;

 private:
  using Contents = std::array<u8, kBytes>;

  Contents contents() const;

  uop::Machine& machine_;
  Contents bytes_{};  // for a resident byte, that of the RAM beneath it
  std::vector<Mapping> resident_;
};

}  // namespace quintet::ksasm
