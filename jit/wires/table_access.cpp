#include "jit/wires/table_access.h"

#include <algorithm>
#include <bit>
#include <cstddef>

namespace quintet::jit::wires {
namespace {

constexpr u64 kEachByte = Context::kEachByte;

constexpr Type type_of_bytes(size_t count) {
  return count == 1 ? Type::U8 : count == 2 ? Type::U16 : count <= 4 ? Type::U32 : Type::U64;
}

u64 lane_key(Lane lane) { return u64{lane.word} << 8 | lane.place; }

bool starts_with_eight_neighbours(std::span<const Lane> lanes) {
  if (lanes.size() < 8) return false;
  for (u32 i = 1; i < 8; ++i) {
    if (!lanes[i].follows(lanes[i - 1])) return false;
  }
  return true;
}

}  // namespace

TableAccess::TableAccess(const Trace& trace, const Vector<AliasGroup>& groups, Builder& builder,
                         Words& words)
    : trace_(trace),
      groups_(groups),
      builder_(builder),
      words_(words),
      misfit_(builder.add_exit({{}, kDoesNotFit})),
      base_(builder.load(Kind::Int, Type::U32,
                         {context_field(Type::U64, offsetof(Context, registers)),
                          offsetof(uop::WireState::Registers, base)})),
      extent_(context_field(Type::U32, offsetof(Context, extent))),
      tags_(context_field(Type::U64, offsetof(Context, tags))),
      numbers_(context_field(Type::U64, offsetof(Context, numbers))),
      places_(groups.size()),
      memberships_(trace.cells.size()) {}

Value TableAccess::context_field(Type type, size_t offset) {
  return builder_.load(Kind::Int, type, {builder_.base(), static_cast<i32>(offset)});
}

Value TableAccess::in_frame(u32 wire) {
  return words_.binary(Opcode::Add, base_, words_.constant(wire - trace_.base));
}

void TableAccess::require(Cond cond, Type type, Value a, Value b) {
  builder_.guard({opposite(cond), type, a, b}, misfit_);
}

void TableAccess::open(u32 index, Value start) {
  const AliasGroup& group = groups_[index];
  const auto sum = [&](Value a, Value b) { return builder_.binary(Opcode::Add, Type::U64, a, b); };
  if (group.size != 0) {
    require(Cond::Le, Type::U64, sum(start, builder_.integer(group.size)), extent_);
  }
  const Value in_numbers = builder_.binary_with(Opcode::Shl, Type::U64, start, 2);
  places_[index] = {start, sum(tags_, start), sum(numbers_, in_numbers)};
  if (index != kFrameGroup) require_apart(index);

  Value differences = builder_.integer(0);
  const std::span<const u32> cells = group.cells;
  for (size_t first = 0, end = 1; first < cells.size(); first = end++) {
    if (!trace_.cells[cells[first]].read) continue;
    for (; end < cells.size() && end - first < Words::kLanes; ++end) {
      const Cell& next = trace_.cells[cells[end]];
      if (!next.read || next.starts_word || next.wire != trace_.cells[cells[end - 1]].wire + 1)
        break;
    }
    differences = load_bundle(cells.subspan(first, end - first), differences);
  }
  require(Cond::NoBits, Type::U64, differences, builder_.integer(~(kEachByte * uop::kOne)));
}

// Checks that a group overlaps neither the frame nor another group, where either is written. Each
// has already been checked to lie in the table, so no sum here wraps around.
void TableAccess::require_apart(u32 index) {
  const AliasGroup& group = groups_[index];
  const Value start = start_of(index);
  const auto plus = [&](Value value, u32 more) {
    return words_.binary(Opcode::Add, value, words_.constant(more));
  };
  if (group.frame_below) require(Cond::Lt, Type::U32, in_frame(*group.frame_below), start);
  if (group.frame_above) {
    require(Cond::Le, Type::U32, plus(start, group.size), in_frame(*group.frame_above));
  }
  for (u32 i = kFrameGroup + 1; i < groups_.size(); ++i) {
    const AliasGroup& other = groups_[i];
    if (i == index || !is_open(i) || !(group.written || other.written)) continue;
    if (builder_.known(start) && builder_.known(start_of(i))) continue;
    const Value distance = words_.binary(Opcode::Sub, plus(start, group.size - 1), start_of(i));
    require(Cond::NotLt, Type::U32, distance, words_.constant(group.size + other.size - 1));
  }
}

// Adds to `differences` the bits in which these tags differ from the traced ones.
Value TableAccess::load_bundle(std::span<const u32> cells, Value differences) {
  Bundle bundle{.size = static_cast<u32>(cells.size())};
  for (u32 i = 0; i < cells.size(); ++i) {
    memberships_[cells[i]] = {static_cast<u32>(bundles_.size()), i};
    bundle.flags[i / 8] |= static_cast<u64>(trace_.cells[cells[i]].before.tag & ~uop::kOne)
                           << i % 8 * 8;
  }
  for (u32 at = 0; at < bundle.size; at += 8) {
    const u32 count = std::min(bundle.size - at, 8U);
    Value tags = builder_.load(Kind::Int, type_of_bytes(count), tag_address(cells[at]));
    if (!std::has_single_bit(count)) {
      tags = builder_.binary_with(Opcode::And, Type::U64, tags, low_bits(8 * count));
    }
    bundle.eights[at / 8] = tags;
    const Value changed = builder_.binary_with(Opcode::Xor, Type::U64, tags, bundle.flags[at / 8]);
    differences = builder_.binary(Opcode::Or, Type::U64, differences, changed);
  }
  bundles_.push_back(bundle);
  return differences;
}

// One multiplication moves the low bits of eight bytes into the top byte.
void TableAccess::pack(Bundle& bundle) {
  constexpr u64 kGatherer = 0x0102'0408'1020'4080;
  const auto with = [&](Opcode opcode, Value value, u64 operand) {
    return builder_.binary_with(opcode, Type::U64, value, operand);
  };
  if (bundle.size == 1) {
    bundle.packed = bundle.eights[0];
    return;
  }
  bundle.packed = words_.constant(0);
  for (u32 at = 0; at < bundle.size; at += 8) {
    Value bits = bundle.eights[at / 8];
    if (bundle.flags[at / 8] != 0) bits = with(Opcode::And, bits, kEachByte);
    bits = with(Opcode::Shr, with(Opcode::Mul, bits, kGatherer), 56);
    bundle.packed = words_.binary(Opcode::Or, bundle.packed, words_.shifted_left(bits, at));
  }
  // A plain copy of these wires can store the tags as they were loaded.
  for (u32 at = 0; at + 8 <= bundle.size; at += 8) {
    spread_words_[lane_key({bundle.packed, static_cast<u8>(at)})] = {bundle.flags[at / 8],
                                                                     bundle.eights[at / 8]};
  }
}

Lane TableAccess::bit_in(u32 cell) {
  Bundle& bundle = bundles_[memberships_[cell].bundle];
  if (bundle.packed == kNoValue) pack(bundle);
  return {bundle.packed, static_cast<u8>(memberships_[cell].place)};
}

Value TableAccess::number_in(u32 cell) {
  return builder_.load(Kind::Int, Type::U32, number_address(cell));
}

void TableAccess::store_number(u32 cell, Value value) {
  builder_.store(Type::U32, number_address(cell), value);
}

void TableAccess::store_tags(u32 cell, std::span<const u8> flags, std::span<const Lane> lanes) {
  for (u32 at = 0, count = 0; at < lanes.size(); at += count) {
    Value tags = kNoValue;
    if (starts_with_eight_neighbours(lanes.subspan(at))) {
      count = 8;
      tags = spread(lanes[at], load_unaligned<u64>(&flags[at]));
    } else {
      count = 1;
      while (count < 8 && at + count < lanes.size() &&
             !starts_with_eight_neighbours(lanes.subspan(at + count))) {
        ++count;
      }
      count = std::bit_floor(count);
      tags = assorted_tags(flags.subspan(at, count), lanes.subspan(at, count));
    }
    builder_.store(type_of_bytes(count), tag_address(cell, at), tags);
  }
}

// The tags of eight neighbours in a word.
Value TableAccess::spread(Lane first, u64 flags) {
  Spread& known = spread_words_[lane_key(first)];
  if (known.tags == kNoValue) {
    const bool unknown = flags == kEachByte * uop::kUnknown;
    const i32 table = unknown ? offsetof(Context, unknown_tags) : offsetof(Context, known_tags);
    const Value bits = builder_.extend(Type::U8, words_.shifted_left(first.word, -first.place));
    if (builder_.known(bits) == 0U) return builder_.integer(flags);
    known = {unknown ? flags : 0,
             builder_.load(Kind::Int, Type::U64, {builder_.base(), table, bits, 8})};
  }
  return builder_.binary_with(Opcode::Xor, Type::U64, known.tags, known.flags ^ flags);
}

Value TableAccess::assorted_tags(std::span<const u8> flags, std::span<const Lane> lanes) {
  u64 fixed = 0;
  u32 variable_count = 0;
  for (u32 i = 0; i < lanes.size(); ++i) {
    fixed |= static_cast<u64>(flags[i] | (lanes[i].is_constant() ? lanes[i].place : 0)) << 8 * i;
    if (!lanes[i].is_constant()) ++variable_count;
  }
  if (variable_count > Words::count_pieces(lanes) + 1) {
    const Value bits = words_.number(lanes);
    const Value tags = builder_.load(Kind::Int, Type::U64,
                                     {builder_.base(), offsetof(Context, known_tags), bits, 8});
    return builder_.binary_with(Opcode::Or, Type::U64, tags, fixed);
  }
  Value tags = builder_.integer(fixed);
  for (u32 i = 0; i < lanes.size(); ++i) {
    if (lanes[i].is_constant()) continue;
    const Value bit = words_.number(lanes.subspan(i, 1));
    tags = builder_.binary(Opcode::Or, Type::U64, tags,
                           builder_.binary_with(Opcode::Shl, Type::U64, bit, 8 * i));
  }
  return tags;
}

Address TableAccess::tag_address(u32 index, u32 further) const {
  const Cell& cell = trace_.cells[index];
  return {places_[cell.group].tags,
          static_cast<i32>(cell.wire - groups_[cell.group].first + further)};
}

Address TableAccess::number_address(u32 index) const {
  return {places_[trace_.cells[index].group].numbers, tag_address(index).displacement * 4};
}

}  // namespace quintet::jit::wires
