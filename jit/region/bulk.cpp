// Fills and copies that are short enough to be written out.

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

using uop::Range;

constexpr u32 kMostFillStores = 16;
// All are loaded before any is stored, so each takes a register.
constexpr u32 kMostCopiedVectors = 10;
constexpr u32 kMostSingleElements = 40;

// The widest moves that cover some bytes. The last may overlap the one before it.
class Cover {
 public:
  Cover(u32 bytes, const Target& target)
      : bytes_(bytes), step_(std::bit_floor(std::min(bytes, target.cpu.vector_bytes()))) {}

  u32 count() const { return (bytes_ + step_ - 1) / step_; }
  Kind kind() const { return step_ > 8 ? vector_of(step_) : Kind::Int; }
  Type type() const { return carrier(kind(), step_); }
  i32 at(Range range, u32 index) const {
    return static_cast<i32>(range.begin + std::min(index * step_, bytes_ - step_));
  }

 private:
  u32 bytes_;
  u32 step_;
};

}  // namespace

bool Translator::fill(Range range, Lane element) {
  const Cover cover(range.size(), target_);
  if (element.type == Type::U24 || cover.count() > kMostFillStores) return false;
  cells().release(range);
  state_.recent.clear();
  const unsigned size = size_of(element.type);
  const Value value =
      cover.kind() != Kind::Int
          ? vectors_.splat(cover.kind(), element.type, element.value)
          : b_.binary_with(Opcode::Mul, Type::U64, b_.extend(unsigned_type(size), element.value),
                           ~u64{0} / low_bits(8 * size));
  for (u32 i = 0; i < cover.count(); ++i)
    b_.store(cover.type(), {b_.base(), cover.at(range, i)}, value);
  return true;
}

bool Translator::translate_fill(const Op& op) {
  if (!b_.may(Optimisation::InlineCopies)) return false;
  const Range range = footprints_.written_in_bulk(op);
  return range.empty() || fill(range, {arithmetic_.widened(read(op.a)), op.d.type});
}

bool Translator::translate_copy(const Op& op) {
  if (!b_.may(Optimisation::InlineCopies)) return false;
  const Range to = footprints_.written_in_bulk(op);
  const Range from = machine_.sweep(op.a, op.source_stride, op.count);
  // A sweep that wraps is given as all of memory.
  if (to.empty() || std::max(to.size(), from.size()) == machine_.memory_size()) return false;
  const bool is_packed = op.destination_stride == op.element_size;
  if (is_packed && op.source_stride == 0) return fill(to, read(op.a));

  const Cover cover(to.size(), target_);
  const bool repeats = to.begin > from.begin && to.begin < from.end;
  const bool is_block = is_packed && op.source_stride == op.element_size && !repeats;
  if (is_block ? cover.count() > kMostCopiedVectors : op.count > kMostSingleElements) return false;
  cells().flush(from);
  cells().release(to);
  state_.recent.clear();
  if (is_block) {
    std::array<Value, kMostCopiedVectors> values{};
    for (u32 i = 0; i < cover.count(); ++i)
      values[i] = b_.load(cover.kind(), cover.type(), {b_.base(), cover.at(from, i)});
    for (u32 i = 0; i < cover.count(); ++i)
      b_.store(cover.type(), {b_.base(), cover.at(to, i)}, values[i]);
    return true;
  }
  const auto element = [&](uop::Operand first, u32 stride, u64 index) {
    const u64 offset = (first.offset() + index * stride) % machine_.memory_size();
    return Address{b_.base(), static_cast<i32>(offset)};
  };
  Value value = kNoValue;
  for (u32 i = 0; i < op.count; ++i) {
    if (i == 0 || op.source_stride != 0)
      value = b_.load(Kind::Int, op.a.type, element(op.a, op.source_stride, i));
    b_.store(op.d.type, element(op.d, op.destination_stride, i), value);
  }
  return true;
}

}  // namespace quintet::jit
