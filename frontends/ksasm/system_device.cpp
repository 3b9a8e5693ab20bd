#include "frontends/ksasm/system_device.h"

#include <algorithm>
#include <utility>

#include "frontends/ksasm/isa/layout.h"

namespace quintet::ksasm {
namespace {

// By offset.
constexpr uop::Range kTime{0, 8};
constexpr uop::Range kSelector{8, 16};
constexpr uop::Range kReadOnlyParts[] = {kTime, {kSelector.end, SystemDevice::kTerminal}};

uop::Range offsets_of(const SystemDevice::Mapping& mapping) {
  return {mapping.offset, mapping.offset + mapping.memory.size()};
}

// Where the mapping puts those of the offsets that it has.
uop::Range addresses_of(const SystemDevice::Mapping& mapping, uop::Range offsets) {
  const uop::Range all = offsets_of(mapping);
  if (!all.overlaps(offsets)) return {};
  const u32 shift = mapping.memory.begin - mapping.offset;
  return {std::max(all.begin, offsets.begin) + shift, std::min(all.end, offsets.end) + shift};
}

}  // namespace

SystemDevice::Contents SystemDevice::contents() const {
  Contents all = bytes_;
  for (const Mapping& mapping : resident_) {
    std::memcpy(&all[mapping.offset], machine_.bytes() + mapping.memory.begin,
                mapping.memory.size());
  }
  store_unaligned(&all[kTime.begin], static_cast<double>(machine_.get(kFrames)) / kFramesPerSecond);
  return all;
}

// The bus has already zeroed `into`.
void SystemDevice::read(u32 offset, std::span<u8> into) const {
  if (offset < kBytes)
    std::memcpy(into.data(), &contents()[offset], std::min<size_t>(into.size(), kBytes - offset));
}

void SystemDevice::write(u32 offset, Bytes from) {
  for (u32 at = offset; at - offset < from.size() && at < kBytes; ++at) {
    const uop::Range byte{at, at + 1};
    if (at < kTerminal && !kSelector.contains(byte)) continue;
    const auto mapping = std::ranges::find_if(
        resident_, [&](const Mapping& one) { return offsets_of(one).contains(byte); });
    if (mapping == resident_.end()) {
      bytes_[at] = from[at - offset];
    } else {
      machine_.write(addresses_of(*mapping, byte).begin, from.subspan(at - offset, 1));
    }
  }
}

void SystemDevice::move_in(std::vector<Mapping> mappings) {
  std::ranges::sort(mappings, {}, &Mapping::offset);
  for (size_t i = 0; i < mappings.size(); ++i) {
    const uop::Range offsets = offsets_of(mappings[i]);
    if ((offsets.overlaps(kTime) && !offsets.contains(kTime)) ||
        (i > 0 && offsets.overlaps(offsets_of(mappings[i - 1]))))
      return;
  }
  const Contents own = contents();
  resident_ = std::move(mappings);
  for (const Mapping& mapping : resident_) {
    std::memcpy(&bytes_[mapping.offset], machine_.bytes() + mapping.memory.begin,
                mapping.memory.size());
    machine_.write(mapping.memory.begin, {&own[mapping.offset], mapping.memory.size()});
    machine_.unwatch(mapping.memory, uop::kDevice);
    for (const uop::Range part : kReadOnlyParts)
      machine_.watch(addresses_of(mapping, part), uop::kReadOnly);
  }
}

void SystemDevice::move_out() {
  const Contents own = contents();
  for (const Mapping& mapping : std::exchange(resident_, {})) {
    machine_.write(mapping.memory.begin, {&bytes_[mapping.offset], mapping.memory.size()});
    machine_.unwatch(mapping.memory, uop::kReadOnly);
    machine_.watch(mapping.memory, uop::kDevice);
  }
  bytes_ = own;
}

bool SystemDevice::is_resident_in(uop::Range range) const {
  return std::ranges::any_of(
      resident_, [&](const Mapping& mapping) { return mapping.memory.overlaps(range); });
}

std::optional<u32> SystemDevice::resident_clock() const {
  if (resident_.empty() || resident_.front().offset != kTime.begin) return std::nullopt;
  return resident_.front().memory.begin;
}

bool SystemDevice::terminal_is_blank() const {
  const Contents all = contents();
  return std::all_of(all.begin() + kTerminal, all.end(), [](u8 byte) { return byte == 0; });
}

// The game has no glyph for a space, so programs write '_' for one.
std::string SystemDevice::terminal_row(unsigned row) const {
  std::string text;
  const Contents all = contents();
  for (const u8 byte : std::span(all).subspan(kTerminal + row * kColumns, kColumns)) {
    text += byte > ' ' && byte <= '~' && byte != '_' ? static_cast<char>(byte) : ' ';
  }
  return text;
}

}  // namespace quintet::ksasm
