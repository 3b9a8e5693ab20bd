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
  sections_ = ZeroedBuffer(memory_bytes / kSectionBytes + 2);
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

void Machine::note_store(Range range, u8 mask) {
  range = clip(range);
  for (; (range.begin = find_first(range, mask)) < range.end; ++range.begin) {
    watch({range.begin, range.begin + 1}, kWritten);
  }
}

// The size of the aligned stretch around the address that has no bit of `mask`; 0 if it has one.
u32 Machine::clear_span(u32 address, u8 mask) const {
  if ((sections_.data()[address / kSectionBytes] & mask) == 0) return kSectionBytes;
  if ((pages_.data()[address / kPageBytes] & mask) == 0) return kPageBytes;
  return (shadow_.data()[address] & mask) == 0 ? 1 : 0;
}

u32 Machine::find_first(Range range, u8 mask) const {
  for (u32 at = std::max(range.begin, watched_.begin); at < std::min(range.end, watched_.end);) {
    const u32 span = clear_span(at, mask);
    if (span == 0) return at;
    at = (at | (span - 1)) + 1;
  }
  return range.end;
}

u32 Machine::find_last(Range range, u8 mask) const {
  for (u32 at = std::min(range.end, watched_.end); at > std::max(range.begin, watched_.begin);) {
    const u32 span = clear_span(at - 1, mask);
    if (span == 0) return at;
    at = (at - 1) & ~(span - 1);
  }
  return range.begin;
}

u8 Machine::watches(Range range) const {
  u8 found = 0;
  while ((range.begin = find_first(range, ~found)) < range.end) {
    found |= shadow_.data()[range.begin++];
  }
  return found;
}

void Machine::make_stale(Range range) {
  mark_stale(Stale::CompiledCode);
  stale_bytes_ = stale_bytes_.hull(range);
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
    sections_.data()[page * kPageBytes / kSectionBytes] |= watch;
  }
  watched_ = watched_.hull(range);
  if ((watch & kStoreHazards) != 0) hazards_end_ = std::max(hazards_end_, range.end);

  if (watch == kWritten && (before & kCode) != 0) mark_stale(Stale::AllCode);
  if (watch == kWritten && (before & kFolded) != 0) {
    for (u32 at = range.begin; at < range.end; ++at) shadow[at] &= ~kFolded;
    make_stale(range);
  }
  if (watch == kCode && assumed_plain_.overlaps(range)) make_stale(range);
  if (watch == kDevice || watch == kReadOnly) mark_stale(Stale::AllCode);
}

void Machine::unwatch(Range range, Watch watch) {
  range = clip(range);
  if ((watches(range) & watch) == 0) return;
  clear(range, watch);
  if (watch == kDevice || watch == kReadOnly) mark_stale(Stale::AllCode);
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

// A kFolded bit may outlive the code that set it, which only costs a needless look at the others.
void Machine::forget(Stale dropped) {
  if (dropped == Stale::AllCode) {
    clear(watched_, kRead | kCode | kFolded);
    assumed_plain_ = {};
  }
  stale_bytes_ = {};
  if (dropped >= stale_) stale_ = Stale::Nothing;
}

Range Machine::sweep(Operand first, u32 stride, u32 count) const {
  if (count == 0) return {};
  // A stride of over half the memory is a step back.
  const i64 step = 2 * u64{stride} > memory_size_ ? i64{stride} - memory_size_ : stride;
  const i64 last = first.offset() + (count - 1) * step;
  const i64 begin = std::min<i64>(first.offset(), last);
  const i64 end = std::max<i64>(first.offset(), last) + size_of(first.type);
  if (begin < 0 || end > memory_size_) return {0, memory_size_};
  return {static_cast<u32>(begin), static_cast<u32>(end)};
}

Range Machine::widen(Range inner, u8 mask) const {
  return {find_last({0, inner.begin}, mask), find_first({inner.end, memory_size_}, mask)};
}

}  // namespace quintet::uop
