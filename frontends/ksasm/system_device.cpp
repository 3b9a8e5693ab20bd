#include "frontends/ksasm/system_device.h"

#include <algorithm>

namespace quintet::ksasm {

// The bus has already zeroed `into`.
void SystemDevice::read(u32 offset, std::span<u8> into) const {
  if (offset >= bytes_.size()) return;
  std::memcpy(into.data(), &bytes_[offset], std::min(into.size(), bytes_.size() - offset));
}

void SystemDevice::write(u32 offset, Bytes from) {
  for (size_t i = 0; i < from.size() && offset + i < bytes_.size(); ++i) {
    const size_t at = offset + i;
    if (at >= kTerminal || (at >= kSelector && at < kSelector + sizeof(u64))) bytes_[at] = from[i];
  }
}

void SystemDevice::set_time(u64 frames) {
  constexpr double kFramesPerSecond = 60;
  store_unaligned(&bytes_[kTime], static_cast<double>(frames) / kFramesPerSecond);
}

bool SystemDevice::terminal_is_blank() const {
  return std::all_of(bytes_.begin() + kTerminal, bytes_.end(), [](u8 byte) { return byte == 0; });
}

// The game has no glyph for a space, so programs write '_' for one.
std::string SystemDevice::terminal_row(unsigned row) const {
  std::string text;
  for (const u8 byte : std::span(bytes_).subspan(kTerminal + row * kColumns, kColumns)) {
    text += byte > ' ' && byte <= '~' && byte != '_' ? static_cast<char>(byte) : ' ';
  }
  return text;
}

}  // namespace quintet::ksasm
