#include "uop/machine.h"

#include <algorithm>

#include "uop/arithmetic.h"

namespace quintet::uop {
namespace {

// Past the temporaries, for the engine's own use.
constexpr u32 kSlack = 64;

}  // namespace

Machine::Machine(u32 memory_bytes, u32 register_bytes)
    : memory_size_(memory_bytes),
      temporaries_(registers_at(registers_at(memory_bytes) + register_bytes)),
      bytes_(size_t{temporaries_} + kTemporaryBytes + kSlack) {
  if (memory_bytes == 0) return;
  shadow_ = ZeroedBuffer(size_t{memory_bytes} + kPageBytes + kSlack);
  pages_ = ZeroedBuffer(memory_bytes / kPageBytes + 2);
}

u64 Machine::get(Operand operand) const {
  return operand.is_cell() ? read_as(operand.type, bytes() + operand.offset()) : operand.bits;
}

void Machine::set(Operand cell, u64 value) {
  if (cell.offset() >= memory_size_) return write_as(cell.type, bytes() + cell.offset(), value);
  write(cell.offset(), {reinterpret_cast<const u8*>(&value), size_of(cell.type)});
}

void Machine::write(u32 address, Bytes data) {
  if (data.empty()) return;
  if ((watches({address, static_cast<u32>(address + data.size())}) & (kCode | kFolded)) != 0) {
    for (u32 i = 0; i < data.size(); ++i) {
      if (bytes()[address + i] != data[i]) note_change(address + i);
    }
  }
  std::memmove(bytes() + address, data.data(), data.size());
}

void Machine::restore_memory(Bytes image) {
  for (u32 page = watched_.begin / kPageBytes; page * kPageBytes < watched_.end; ++page) {
    if ((pages_.data()[page] & (kCode | kFolded)) == 0) continue;
    const Range range = clip({page * kPageBytes, (page + 1) * kPageBytes});
    for (u32 at = range.begin; at < range.end; ++at) {
      if (bytes()[at] != (at < image.size() ? image[at] : 0)) note_change(at);
    }
  }
  bytes_.clear(memory_size_);
  // Looking at an empty stretch of the image costs far less than faulting its pages in.
  for (size_t at = 0; at < image.size(); at += kPageBytes) {
    const Bytes part = image.subspan(at, std::min<size_t>(kPageBytes, image.size() - at));
    const bool is_empty =
        part[0] == 0 && std::memcmp(part.data(), part.data() + 1, part.size() - 1) == 0;
    if (!is_empty) std::memcpy(bytes() + at, part.data(), part.size());
  }
}

Range Machine::clip(Range range) const { return {range.begin, std::min(range.end, memory_size_)}; }

void Machine::note_change(u32 address) {
  if ((shadow_.data()[address] & (kCode | kFolded)) != 0) watch({address, address + 1}, kWritten);
}

void Machine::note_store(Range range) {
  for (u32 at = range.begin; at < range.end; ++at) note_change(at);
}

u8 Machine::watches(Range range) const {
  u8 found = 0;
  const u32 end = std::min(range.end, watched_.end);
  for (u32 at = std::max(range.begin, watched_.begin); at < end;) {
    const u32 stop = std::min(end, (at / kPageBytes + 1) * kPageBytes);
    if ((pages_.data()[at / kPageBytes] & ~found) != 0) {
      for (; at < stop; ++at) found |= shadow_.data()[at];
    }
    at = stop;
  }
  return found;
}

void Machine::watch(Range range, Watch watch) {
  range = clip(range);
  if (range.empty()) return;
  u8 before = 0;
  u8* const shadow = shadow_.data();
  for (u32 at = range.begin; at < range.end; ++at) {
    before |= shadow[at];
    shadow[at] |= watch;
  }
  for (u32 page = range.begin / kPageBytes; page <= (range.end - 1) / kPageBytes; ++page) {
    pages_.data()[page] |= watch;
  }
  watched_ = watched_.hull(range);

  if (watch == kWritten && (before & kCode) != 0) mark_stale(Stale::AllCode);
  if (watch == kWritten && (before & kFolded) != 0) mark_stale(Stale::CompiledCode);
  if (watch == kCode && assumed_plain(range)) mark_stale(Stale::CompiledCode);
  if (watch == kDevice) {
    mark_stale((before & (kRead | kWritten | kCode)) != 0 ? Stale::AllCode : Stale::CompiledCode);
  }
}

void Machine::unwatch(Range range, Watch watch) {
  range = clip(range);
  const u8 before = watches(range);
  if ((before & watch) == 0) return;
  clear(range, watch);
  if (watch == kDevice && (before & (kRead | kWritten | kCode)) != 0) mark_stale(Stale::AllCode);
}

void Machine::clear(Range range, u8 mask) {
  for (u32 page = range.begin / kPageBytes; page * kPageBytes < range.end; ++page) {
    if ((pages_.data()[page] & mask) == 0) continue;
    u8 left = 0;
    for (u32 at = page * kPageBytes; at < (page + 1) * kPageBytes; ++at) {
      if (at >= range.begin && at < range.end) shadow_.data()[at] &= static_cast<u8>(~mask);
      left |= shadow_.data()[at];
    }
    pages_.data()[page] = left;
  }
}

void Machine::forget(Stale dropped) {
  clear(watched_, dropped == Stale::AllCode ? kRead | kCode | kFolded : kFolded);
  assumed_plain_.clear();
  if (dropped >= stale_) stale_ = Stale::Nothing;
}

Range Machine::sweep(Operand first, u32 stride, u32 count) const {
  if (count == 0) return {};
  const u64 end = first.offset() + u64{count - 1} * stride + size_of(first.type);
  return end <= memory_size_ ? Range{first.offset(), static_cast<u32>(end)}
                             : Range{0, memory_size_};
}

Range Machine::widen(Range inner, u8 mask) const {
  const auto page_is_clear = [&](u32 at) { return (pages_.data()[at / kPageBytes] & mask) == 0; };
  u32 begin = std::min(inner.begin, watched_.end);
  while (begin > watched_.begin) {
    if (page_is_clear(begin - 1)) {
      begin = (begin - 1) / kPageBytes * kPageBytes;
    } else if ((shadow_.data()[begin - 1] & mask) == 0) {
      --begin;
    } else {
      break;
    }
  }
  u32 end = std::max(inner.end, watched_.begin);
  while (end < watched_.end) {
    if (page_is_clear(end)) {
      end = (end / kPageBytes + 1) * kPageBytes;
    } else if ((shadow_.data()[end] & mask) == 0) {
      ++end;
    } else {
      break;
    }
  }
  return {begin <= watched_.begin ? 0 : begin, end >= watched_.end ? memory_size_ : end};
}

void Machine::assume_plain(Range range) {
  const auto covers = [&](Range known) { return known.contains(range); };
  if (std::none_of(assumed_plain_.begin(), assumed_plain_.end(), covers)) {
    assumed_plain_.push_back(range);
  }
}

bool Machine::assumed_plain(Range range) const {
  return std::any_of(assumed_plain_.begin(), assumed_plain_.end(),
                     [&](Range known) { return known.overlaps(range); });
}

}  // namespace quintet::uop
