#pragma once

#include <unordered_map>

#include "jit/wires/alias_groups.h"
#include "jit/wires/context.h"
#include "jit/wires/words.h"

namespace quintet::jit::wires {

// The code that reaches the wire table: it checks groups, packs tags into words, and spreads words
// back into tags. Everything must be loaded and checked before the first store.
class TableAccess {
 public:
  TableAccess(const Trace& trace, const Vector<AliasGroup>& groups, Builder& builder, Words& words);

  Value context_field(Type type, size_t offset);
  // The wire that had this number in the traced run, as the base is now.
  Value in_frame(u32 wire);
  void require(Cond cond, Type type, Value a, Value b);

  // Checks that a group, whose first wire is now `start`, lies in the table, clear of the other
  // groups, and has the tags that it had. The frame is opened first.
  void open(u32 index, Value start);
  bool is_open(u32 group) const { return places_[group].start != kNoValue; }
  Value start_of(u32 group) const { return places_[group].start; }

  // What a cell of an open group held before the run.
  Lane bit_in(u32 cell);
  Value number_in(u32 cell);

  void store_number(u32 cell, Value value);
  // For neighbouring wires from that of `cell` on: each tag is its flags and its lane's bit.
  void store_tags(u32 cell, std::span<const u8> flags, std::span<const Lane> lanes);

 private:
  struct Place {
    Value start = kNoValue, tags = kNoValue, numbers = kNoValue;
  };
  // Up to 32 neighbouring cells that were read.
  struct Bundle {
    std::array<Value, 4> eights{};
    std::array<u64, 4> flags{};
    u32 size = 0;
    Value packed = kNoValue;
  };
  struct Membership {
    u32 bundle = 0, place = 0;
  };
  struct Spread {
    u64 flags;
    Value tags;
  };

  void require_apart(u32 index);
  Value load_bundle(std::span<const u32> cells, Value differences);
  void pack(Bundle& bundle);
  Value spread(Lane first, u64 flags);
  Value assorted_tags(std::span<const u8> flags, std::span<const Lane> lanes);
  Address tag_address(u32 index, u32 further = 0) const;
  Address number_address(u32 index) const;

  const Trace& trace_;
  const Vector<AliasGroup>& groups_;
  Builder& builder_;
  Words& words_;
  u32 misfit_;
  Value base_, extent_, tags_, numbers_;
  Vector<Place> places_;
  Vector<Bundle> bundles_;
  Vector<Membership> memberships_;                // of each cell
  std::unordered_map<u64, Spread> spread_words_;  // by their first Lane
};

}  // namespace quintet::jit::wires
