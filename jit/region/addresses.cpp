// The checks that keep a Load or Store inside its window.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

// Accesses this close to each other, as the fields of a frame are, share a check.
constexpr i64 kFarthestNeighbour = 4096;
constexpr size_t kMostChecksRemembered = 32;
// A check is made stricter for a later access only if that follows it this often.
constexpr float kLeastShareToTighten = 1.0F / 8;

}  // namespace

// One for each range of the window that has room for the access.
Vector<Translator::Span> Translator::spans_of(const Op& op) const {
  Vector<Span> spans;
  for (const uop::Range range : footprints_.window(op).ranges.ranges()) {
    const i64 lowest = i64{range.begin} - op.displacement;
    const i64 highest = i64{range.end} - op.access_size() - op.displacement;
    const i64 first = lowest <= 0 ? 0 : (lowest + op.scale - 1) / op.scale;
    if (highest >= 0 && highest / op.scale >= first) spans.push_back({first, highest / op.scale});
  }
  return spans;
}

// Where a loop steps a pointer, the range check can vouch for its spare byte too, and save a mask.
Value Translator::index_of(const Op& op, i64 last) {
  const Lane pointer = read(op.a);
  const Inst& made = b_[pointer.value];
  const bool stepped = made.opcode == Opcode::Phi || made.opcode == Opcode::Add;
  const bool is_checked = pointer.type == Type::U24 && made.ones <= low_bits(32) &&
                          static_cast<u64>(last) <= low_bits(24);
  const bool may_assume = assumptions_.steady_pointers && b_.may(Optimisation::UnmaskedPointers);
  return may_assume && stepped && is_checked ? pointer.value : arithmetic_.widened(pointer);
}

Test Translator::is_outside(Value index, Span span) {
  const Value distance = b_.binary_with(Opcode::Sub, Type::U32, index, span.first);
  return {Cond::NotLe, Type::U32, distance, b_.integer(span.last - span.first)};
}

Translator::Sum Translator::as_sum(Lane pointer) const {
  const u64 mask = low_bits(8 * size_of(pointer.type));
  Sum sum{pointer.value, 0, pointer.type};
  for (;;) {
    const Inst& inst = b_[sum.root];
    const std::optional<u64> constant =
        inst.args[1] != kNoValue ? b_.known(inst.args[1]) : std::nullopt;
    if (inst.opcode == Opcode::Add && constant) {
      sum.offset = (sum.offset + *constant) & mask;
    } else if (!(inst.opcode == Opcode::And && constant && (*constant & mask) == mask) &&
               !(inst.opcode == Opcode::Extend && size_of(inst.type) >= size_of(pointer.type))) {
      return sum;
    }
    sum.root = inst.args[0];
  }
}

// Finds an earlier check of a pointer that differs from this one by a constant, and makes it serve.
std::optional<Address> Translator::share_check(const Op& op, Sum pointer, Span span) {
  const unsigned spare = 64 - 8 * size_of(pointer.type);
  for (RangeCheck& check : range_checks_) {
    const BlockId block = b_[check.guard].block;
    if (check.pointer.root != pointer.root || check.pointer.type != pointer.type ||
        !b_.dominates(block, b_.current()))
      continue;
    const i64 delta = static_cast<i64>((pointer.offset - check.pointer.offset) << spare) >> spare;
    const Span both{std::max(check.span.first, span.first - delta),
                    std::min(check.span.last, span.last - delta)};
    if (std::abs(delta) > kFarthestNeighbour || both.first > both.last) continue;
    if (both.first != check.span.first || both.last != check.span.last) {
      const bool is_likely =
          check.piece == piece_ ||
          frequency_ >= kLeastShareToTighten * b_.function().blocks[block].frequency;
      if (!assumptions_.steady_pointers || !is_likely) continue;
      const Value minus_first = b_.integer(static_cast<u32>(-both.first));
      const Value limit = b_.integer(both.last - both.first);
      b_.function()[check.distance].args[1] = minus_first;
      b_.function()[check.guard].args[1] = limit;
      check.span = both;
    }
    return Address{b_.base(), static_cast<i32>(op.displacement + delta * op.scale), check.index,
                   op.scale};
  }
  return std::nullopt;
}

Address Translator::checked_address(const Op& op, std::span<const Span> spans) {
  // A span may not go past what the pointer's type holds, or a neighbour could wrap within it.
  const Span hull{spans.front().first,
                  std::min<i64>(spans.back().last, low_bits(8 * size_of(op.a.type)))};
  const Sum pointer = as_sum(read(op.a));
  const auto displacement = static_cast<i32>(op.displacement);
  const bool shares = spans.size() == 1 && hull.first > 0 && hull.first <= hull.last &&
                      b_.may(Optimisation::FrameChecks);
  if (shares && !b_.known(pointer.root)) {
    // A small index into a table needs no check.
    const auto offset = static_cast<i64>(pointer.offset);
    if (offset >= hull.first && offset <= hull.last &&
        b_[pointer.root].ones <= static_cast<u64>(hull.last - offset)) {
      return {b_.base(), static_cast<i32>(displacement + offset * op.scale), pointer.root,
              op.scale};
    }
    if (const std::optional<Address> address = share_check(op, pointer, hull)) return *address;
  }

  const Value index = index_of(op, spans.back().last);
  const bool is_invariant = b_.known(index) || (assumptions_.early_checks &&
                                                b_.outermost_with({index}) < enclosing_.size());
  if (shares && !is_invariant) {
    const Value distance = b_.unshared_sum(index, static_cast<u32>(-hull.first));
    const Value made =
        b_.guard({Cond::NotLe, Type::U32, distance, b_.integer(hull.last - hull.first)},
                 exit_at(op, Exit::Kind::Before, Reason::Address));
    if (range_checks_.size() == kMostChecksRemembered) range_checks_.erase(range_checks_.begin());
    range_checks_.push_back({pointer, index, hull, distance, made, piece_});
  } else {
    guard(is_outside(index, {spans.front().first, spans.back().last}), op, Reason::Address);
  }
  for (size_t i = 1; i < spans.size(); ++i) {
    const Span hole{spans[i - 1].last + 1, spans[i].first - 1};
    if (hole.first <= hole.last) guard(opposite(is_outside(index, hole)), op, Reason::Address);
  }
  return {b_.base(), displacement, index, op.scale};
}

void Translator::check_shadow(const Op& op, Address address) {
  address.base = pointer_to(machine_.shadow());
  for (u32 left = op.access_size(); left > 0;) {
    const Type type = unsigned_type(std::bit_floor(std::min(left, 8U)));
    const Value watches = b_.load(Kind::Int, type, address);
    const Value hazards = b_.integer(wrap(type, footprints_.window(op).checked * (~u64{0} / 0xFF)));
    guard({Cond::AnyBits, size_of(type) == 8 ? Type::U64 : Type::U32, watches, hazards}, op,
          Reason::Address);
    address.displacement += static_cast<i32>(size_of(type));
    left -= size_of(type);
  }
}

}  // namespace quintet::jit
