#include "frontends/ksasm/bus.h"

#include <algorithm>

#include "frontends/ksasm/isa/layout.h"

namespace quintet::ksasm {
namespace {

constexpr u64 kRam = 0;
constexpr u64 kBytesPerMapping = 64;

// Changing which bytes are kDevice throws code away, so a program that keeps remapping would spend
// its time compiling. Marking too many is safe, since the bus leads to RAM as well. After so many
// changes, unmapped bytes stay marked, and new ones are marked a page at a time.
constexpr u32 kExactUnmappings = 16;
constexpr u32 kExactMarkings = 256;
// Likewise, the built-in device stops being resident after this many moves. A run of many frames
// has paid for them, and starts the count again.
constexpr u32 kMostSystemMoves = 16;
constexpr u64 kFramesOfALongRun = 1000;

}  // namespace

Bus::Bus(uop::Machine& machine, u64 most_bytes)
    : machine_(machine), most_bytes_(most_bytes), system_(machine) {
  devices_[SystemDevice::kId] = {
      [this](u32 offset, std::span<u8> into) { system_.read(offset, into); },
      [this](u32 offset, Bytes from) { system_.write(offset, from); }};
}

void Bus::attach(u64 id, Device device) {
  devices_[id] = std::move(device);
  if (id != SystemDevice::kId) return;
  system_.move_out();
  has_own_system_ = false;
}

// Returns the first mapping at or after `address`.
Bus::Mappings::iterator Bus::split_at(u32 address) {
  const auto after = mappings_.lower_bound(address);
  if (after == mappings_.begin()) return after;
  auto& [begin, before] = *std::prev(after);
  if (before.end <= address) return after;
  const Mapping rest{std::exchange(before.end, address), before.offset + (address - begin),
                     before.device};
  return mappings_.emplace_hint(after, address, rest);
}

void Bus::map(u32 address, u64 size, u64 device, u32 offset) {
  const u32 end = address + static_cast<u32>(std::min<u64>(size, kMemoryBytes - address));
  if (end == address) return;
  if ((mappings_.size() + 2) * kBytesPerMapping > most_bytes_) {
    fail(ErrorCode::MaxMemory, "{} device mappings are too many (--max-memory)", mappings_.size());
  }
  const bool moves_system = device == SystemDevice::kId || system_.is_resident_in({address, end});
  if (moves_system) system_.move_out();
  remap({address, end}, device, offset);
  if (moves_system) make_system_resident();
}

void Bus::make_system_resident() {
  if (!has_own_system_ || system_moves_ == kMostSystemMoves || markings_ == kExactMarkings) return;
  ++system_moves_;
  std::vector<SystemDevice::Mapping> found;
  for (const auto& [begin, mapping] : mappings_) {
    if (mapping.device != SystemDevice::kId || mapping.offset >= SystemDevice::kBytes) continue;
    found.push_back({{begin, std::min(mapping.end, begin + SystemDevice::kBytes - mapping.offset)},
                     mapping.offset});
  }
  system_.move_in(std::move(found));
}

void Bus::remap(uop::Range range, u64 device, u32 offset) {
  const auto [address, end] = range;
  const auto first = split_at(address);
  const auto last = split_at(end);
  if (device == kRam) return unmap(first, last);

  u32 marked = address;
  for (auto old = first; old != last; ++old) {
    mark({marked, old->first});
    marked = old->second.end;
  }
  mark({marked, end});
  mappings_.emplace_hint(mappings_.erase(first, last), address, Mapping{end, offset, device});
}

void Bus::mark(uop::Range range) {
  if (range.empty()) return;
  if (markings_ < kExactMarkings) {
    ++markings_;
    return machine_.watch(range, uop::kDevice);
  }
  unmappings_ = kExactUnmappings;
  if (system_.is_resident_in({0, kMemoryBytes})) system_.move_out();
  for (u32 page = range.begin / kCoarseBytes; page * kCoarseBytes < range.end; ++page) {
    if (marked_coarsely_[page]) continue;
    marked_coarsely_[page] = true;
    machine_.watch({page * kCoarseBytes, (page + 1) * kCoarseBytes}, uop::kDevice);
  }
}

void Bus::unmap(Mappings::iterator first, Mappings::iterator last) {
  if (first == last) return;
  if (unmappings_ < kExactUnmappings) {
    ++unmappings_;
    const uop::Range range{first->first, std::prev(last)->second.end};
    machine_.unwatch(range, uop::kDevice);
    mappings_.erase(first, last);
    return;
  }
  for (; first != last; ++first) {
    first->second.device = kRam;
  }
}

void Bus::reset() {
  system_.move_out();
  system_.clear();
  if (machine_.get(kFrames) >= kFramesOfALongRun) system_moves_ = 0;
  unmap(mappings_.begin(), mappings_.end());
}

Bus::Piece Bus::piece_at(u32 address, size_t size) const {
  const auto up_to = [&](u32 end) { return static_cast<u32>(std::min<u64>(size, end - address)); };
  const auto after = mappings_.upper_bound(address);
  if (after != mappings_.begin()) {
    const auto& [begin, mapping] = *std::prev(after);
    if (address < mapping.end) {
      const u32 offset = mapping.device == kRam ? address : mapping.offset + (address - begin);
      return {up_to(mapping.end), mapping.device, offset};
    }
  }
  return {up_to(after == mappings_.end() ? kMemoryBytes : after->first), kRam, address};
}

void Bus::read(u64 address, std::span<u8> into) const {
  while (!into.empty()) {
    const Piece piece = piece_at(address & kAddressMask, into.size());
    if (piece.device == kRam) {
      std::memcpy(into.data(), machine_.bytes() + piece.offset, piece.size);
    } else {
      std::memset(into.data(), 0, piece.size);
      const auto device = devices_.find(piece.device);
      if (device != devices_.end() && device->second.read) {
        device->second.read(piece.offset, into.first(piece.size));
      }
    }
    address += piece.size;
    into = into.subspan(piece.size);
  }
}

void Bus::write(u64 address, Bytes from) {
  while (!from.empty()) {
    const Piece piece = piece_at(address & kAddressMask, from.size());
    if (piece.device == kRam) {
      machine_.write(piece.offset, from.first(piece.size));
    } else if (const auto device = devices_.find(piece.device);
               device != devices_.end() && device->second.write) {
      device->second.write(piece.offset, from.first(piece.size));
    }
    address += piece.size;
    from = from.subspan(piece.size);
  }
}

}  // namespace quintet::ksasm
