#pragma once

#include <functional>
#include <map>

#include "frontends/dsg/regions.h"
#include "frontends/report.h"
#include "support/output.h"

namespace quintet::dsg {

enum class Layout : u8 { V7, V6 };

// The address of each labelled region that a REFERENCE may stand for, as far as they are known.
using LabelAddresses = std::map<u32, u32>;

// What a core finds in its memory: a header with a table of pointers, then each region in slot
// order. It is a view of the regions as they are now.
class Image {
 public:
  static constexpr u32 kMagic = 0xAD13'0AD6;

  Image(const Regions& regions, Layout layout, u32 base_address, const LabelAddresses& labels)
      : regions_(regions), layout_(layout), base_address_(base_address), labels_(labels) {}

  u64 size() const { return header_size() + regions_.total_size(); }
  u64 offset_of(u32 slot) const;
  // What a REFERENCE points to. Empty for any other slot, and if that is not known.
  std::optional<u32> target_of(u32 slot) const;

  // Throws a Fault if the table cannot describe the regions.
  void check() const;
  Vector<u8> header() const;
  // `write_zeros` stands for what was not written, which a file can leave as a hole.
  void write(Output& out, const std::function<void(u64)>& write_zeros) const;
  void write_file(const std::string& path) const;

  void report(Report& report) const;
  void summarize(Output& out) const;

 private:
  u32 table_slots() const { return layout_ == Layout::V7 ? 32 : 16; }
  u32 entry_words() const { return layout_ == Layout::V7 ? 3 : 1; }
  u32 header_size() const { return 8 + 4 * table_slots() * entry_words(); }

  const Regions& regions_;
  Layout layout_;
  u32 base_address_;
  const LabelAddresses& labels_;
};

}  // namespace quintet::dsg
