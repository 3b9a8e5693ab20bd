#include "frontends/dsg/image.h"

#include "support/output_file.h"

namespace quintet::dsg {
namespace {

constexpr u32 kVersion = 0x0001'0000;

u32 checksum(const u8* bytes, u64 words) {
  u32 sum = 0;
  for (u64 i = 0; i < words; ++i) sum += load_unaligned<u32>(bytes + 4 * i);
  return sum;
}

std::string remarks(const Region& region) {
  std::string text = region.kind == Region::Kind::Unfilled ? "  unfilled" : "";
  if (region.label) text += fmt::format("  label {}", *region.label);
  return text;
}

}  // namespace

u64 Image::offset_of(u32 slot) const {
  u64 offset = header_size();
  for (u32 earlier = 0; earlier < slot; ++earlier) offset += regions_[earlier].size;
  return offset;
}

std::optional<u32> Image::target_of(u32 slot) const {
  if (regions_[slot].kind != Region::Kind::Reference) return std::nullopt;
  const auto found = labels_.find(*regions_[slot].label);
  return found == labels_.end() ? std::nullopt : std::optional(found->second);
}

void Image::check() const {
  if (base_address_ + size() > u64{1} << 32) {
    throw Fault{fmt::format("an image of {} bytes at {:#x} passes the end of the address space",
                            size(), base_address_),
                ErrorCode::OutOfBounds};
  }
  if (layout_ == Layout::V7) return;
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    if (regions_[slot].kind == Region::Kind::Reference) {
      throw Fault{fmt::format("region {} is a reference, which needs --layout v7", slot),
                  ErrorCode::BadRegion};
    }
    if (regions_[slot].takes_room() && slot >= table_slots()) {
      throw Fault{fmt::format("region {} needs --layout v7; v6 has only regions 0 to 15", slot),
                  ErrorCode::BadRegion};
    }
  }
}

Vector<u8> Image::header() const {
  Vector<u8> bytes(header_size());
  store_unaligned(&bytes[0], kMagic);
  store_unaligned(&bytes[4], kVersion);
  for (u32 slot = 0; slot < table_slots(); ++slot) {
    u8* entry = &bytes[8 + 4 * entry_words() * slot];
    if (const auto target = target_of(slot)) store_unaligned(entry, *target);
    if (!regions_[slot].takes_room()) continue;
    store_unaligned<u32>(entry, base_address_ + offset_of(slot));
    if (layout_ == Layout::V6) continue;
    const u64 words = (regions_.written(slot) + 3) / 4;
    store_unaligned<u32>(entry + 4, checksum(regions_[slot].storage.data(), words));
    store_unaligned<u32>(entry + 8, words);
  }
  return bytes;
}

void Image::write(Output& out, const std::function<void(u64)>& write_zeros) const {
  out.write_bytes(header());
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    const u64 written = regions_.written(slot);
    if (written != 0) out.write_bytes({regions_[slot].storage.data(), written});
    if (written != regions_[slot].size) write_zeros(regions_[slot].size - written);
  }
}

void Image::write_file(const std::string& path) const {
  OutputFile file(path);
  write(file, [&](u64 count) { file.write_zeros(count); });
  file.commit();
}

void Image::report(Report& report) const {
  report.key("image_size").unsigned_integer(size());
  report.key("regions").begin_object();
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    const Region& region = regions_[slot];
    if (!region.takes_room()) continue;
    report.key(std::to_string(slot)).begin_object();
    report.key("size").unsigned_integer(region.size);
    report.key("written").unsigned_integer(regions_.written(slot));
    report.key("offset").unsigned_integer(offset_of(slot));
    if (region.kind == Region::Kind::Unfilled) report.key("unfilled").boolean(true);
    if (region.label) report.key("label").unsigned_integer(*region.label);
    report.end();
  }
  report.end();
  report.key("references").begin_object();
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    if (regions_[slot].kind != Region::Kind::Reference) continue;
    report.key(std::to_string(slot)).unsigned_integer(*regions_[slot].label);
  }
  report.end();
  if (labels_.empty()) return;
  report.key("resolved").begin_object();
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    if (const auto target = target_of(slot)) {
      report.key(std::to_string(slot)).unsigned_integer(*target);
    }
  }
  report.end();
}

void Image::summarize(Output& out) const {
  out.write("region     address        size     written  used\n");
  u64 written = 0;
  for (u32 slot = 0; slot < kRegionSlots; ++slot) {
    const Region& region = regions_[slot];
    if (region.kind == Region::Kind::Reference) {
      const auto target = target_of(slot);
      out.print("{:6}  {}refers to label {}\n", slot,
                target ? fmt::format("{:#010x}  ", *target) : "", *region.label);
    } else if (region.takes_room()) {
      const u64 used = regions_.written(slot);
      out.print("{:6}  {:#010x}  {:10}  {:10}  {:3}%{}\n", slot, base_address_ + offset_of(slot),
                region.size, used, 100 * used / region.size, remarks(region));
      written += used;
    }
  }
  out.print("{} of {} bytes written; the {} image has {} bytes\n", written, regions_.total_size(),
            layout_ == Layout::V7 ? "v7" : "v6", size());
}

}  // namespace quintet::dsg
