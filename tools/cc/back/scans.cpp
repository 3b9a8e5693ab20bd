#include "tools/cc/back/scans.h"

#include <bit>

#include "tools/cc/back/circuits.h"

namespace quintet::cc {
namespace {

// In bits of memory.
constexpr u64 kLargestInlineScan = 128;
constexpr u64 kLargestStraightScan = 256;

u64 elements_of(const Scans::Shape& shape) {
  u64 elements = 1;
  for (const Scans::Dimension& dimension : shape.dimensions) elements *= dimension.count;
  return elements;
}

size_t index_bits(u32 count) { return std::bit_width(count - 1); }

}  // namespace

void Scans::add_index(Builder& builder, Shape& shape, Cursor& cursor, const Bits& index,
                      Dimension dimension) {
  const size_t used = index_bits(dimension.count);
  const Bit too_high = circuits::any(builder, std::span(index).subspan(used));
  cursor.enable = builder.bit_and(cursor.enable, ~too_high);
  if (used == 0) return;
  shape.dimensions.push_back(dimension);
  cursor.index.insert(cursor.index.end(), index.begin(), index.begin() + used);
}

Bits Scans::scan(Builder& builder, const Shape& shape, const Cursor& cursor) {
  const bool is_small = elements_of(shape) * cursor.data.size() <= kLargestInlineScan;
  return is_small ? visit(builder, shape, cursor, false) : call(builder, shape, cursor);
}

// Halves the last dimension by the top bit of its index.
Bits Scans::visit(Builder& builder, Shape shape, Cursor cursor, bool calls) {
  builder.cut();
  if (shape.dimensions.empty()) {
    const Bits element = builder.load(cursor.pointer, cursor.data.size());
    if (shape.writes) {
      builder.store(cursor.pointer, circuits::select(builder, cursor.enable, cursor.data, element));
      return cursor.data;
    }
    for (size_t i = 0; i < element.size(); ++i) {
      cursor.data[i] = builder.bit_xor(cursor.data[i], builder.bit_and(cursor.enable, element[i]));
    }
    return cursor.data;
  }

  const Dimension whole = shape.dimensions.back();
  shape.dimensions.pop_back();
  const u32 half = std::bit_ceil(whole.count) / 2;
  const Bit in_upper = builder.bit_and(cursor.enable, cursor.index.back());
  const Bits rest(cursor.index.end() - index_bits(whole.count), cursor.index.end() - 1);
  cursor.index.resize(cursor.index.size() - index_bits(whole.count));

  const auto visit_part = [&](Bit enable, u32 first, u32 count) {
    Shape part = shape;
    const Word pointer = builder.add(cursor.pointer, Word::constant(first * whole.stride));
    Cursor inner{enable, pointer, cursor.index, cursor.data};
    add_index(builder, part, inner, rest, {count, whole.stride});
    cursor.data = calls ? call(builder, part, inner) : visit(builder, part, inner, false);
  };
  visit_part(builder.bit_xor(cursor.enable, in_upper), 0, half);
  visit_part(in_upper, half, whole.count - half);
  return cursor.data;
}

Bits Scans::call(Builder& builder, const Shape& shape, const Cursor& cursor) {
  const size_t width = cursor.data.size();
  Bits arguments = cursor.data;
  arguments.insert(arguments.end(), cursor.index.begin(), cursor.index.end());
  arguments.push_back(cursor.enable);
  arguments.push_back(builder.wire_of(cursor.pointer));

  const auto [entry, is_new] = routines_.try_emplace({shape, width}, code_.routines.size());
  if (is_new) {
    Routine& routine = code_.routines.emplace_back();
    routine.name = shape.writes ? "write_at_secret_index" : "read_at_secret_index";
    routine.has_effects = shape.writes;
    Builder body(routine);
    body.runs = builder.runs * 2;
    const Bits passed = body.enter(arguments.size());
    const Cursor own{passed[passed.size() - 2], Word::in(passed.back()),
                     Bits(passed.begin() + width, passed.end() - 2),
                     Bits(passed.begin(), passed.begin() + width)};
    const Bits data = visit(body, shape, own, elements_of(shape) * width > kLargestStraightScan);
    body.leave(shape.writes ? Bits() : data);
  }
  const Bits results = builder.call(entry->second, arguments, shape.writes ? 0 : width);
  return shape.writes ? cursor.data : results;
}

}  // namespace quintet::cc
