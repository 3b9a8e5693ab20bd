// Jumps to a computed place, which returns are too. Known targets in the region are reached by an
// inline cache, and all others by a lookup that links to their compiled code. The cache is a chain
// of tests, likeliest first: hosts predict those so much better than one indirect jump that a jump
// table loses even at 48 targets.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

constexpr float kLikely = 0.5F;

float total_probability(std::span<const Region::Edge> edges) {
  float total = 1e-9F;
  for (const Region::Edge& edge : edges) total += edge.probability;
  return total;
}

const uop::Node* probe_further(const uop::NodeTable* table, uop::Location location) {
  return table->probe(location).node;
}

// Of a member of a class for which offsetof is not defined.
i32 distance(const void* object, const void* member) {
  return static_cast<i32>(static_cast<const u8*>(member) - static_cast<const u8*>(object));
}

}  // namespace

// The interpreter raises the trap for an offset that is too high.
Value Translator::checked_offset(const Op& op) {
  const Lane offset = read(op.c);
  guard(arithmetic_.test(uop::Condition::Gt, offset, {b_.integer(op.count), Type::U64}), op,
        Reason::Check);
  return arithmetic_.widened(offset);
}

void Translator::translate_computed(const Op& op, std::span<const Edge> edges) {
  const uop::Range jump_cell = uop::Range::of(machine_.jump_cell());
  if (!edges.empty() && edges.front().way == Edge::Way::Dispatch) {
    if (edges.front().piece == Region::kNone) return jump_by_lookup(op, Reason::OutsideRegion);
    cells().write(jump_cell, checked_offset(op));
    return follow(edges.front());
  }
  const Lane offset = read(op.c);
  const bool is_known = b_.known(offset.value).has_value();
  Vector<Edge> left;
  std::ranges::copy_if(edges, std::back_inserter(left), [&](const Edge& edge) {
    return edge.piece != Region::kNone || is_known ||
           edge.probability >= kLikely * total_probability(edges);
  });
  // A new target is worth another compilation only if the old ones were.
  const bool can_learn =
      piece().node->targets.size() < uop::Node::kMostTargets && !piece().node->megamorphic &&
      (left.size() == edges.size() || std::ranges::any_of(edges, &Edge::is_cold));
  const auto differs = [&](const Edge& edge) {
    return arithmetic_.test(uop::Condition::Ne, offset, {b_.integer(edge.offset), Type::U64});
  };
  // One target, and never another, is most often a label that has not changed yet.
  if (piece().node->targets.size() == 1 && left.size() == 1 &&
      piece().node != region_.dispatcher.get()) {
    b_.guard(differs(left.front()), exit_at(op, Exit::Kind::Before, Reason::NewPath));
    return follow(left.front());
  }
  std::ranges::stable_sort(left, std::less{}, &Edge::probability);
  for (; !left.empty(); left.pop_back()) {
    const float share = left.back().probability / total_probability(left);
    if (!follow_if(opposite(differs(left.back())), left.back(), share)) return;
  }
  jump_by_lookup(op, can_learn ? Reason::NewPath : Reason::OutsideRegion);
}

// The first probe of the table of nodes is made in line, and any others by a call.
void Translator::jump_by_lookup(const Op& op, Reason reason) {
  using Table = uop::NodeTable;
  const Table& table = *host_.nodes;
  const Value offset = checked_offset(op);
  const Value location = b_.binary_with(Opcode::Add, Type::U64, offset, piece().node->block.taken);
  const Value product = b_.binary_with(Opcode::Mul, Type::U64, location, Table::kMultiplier);
  const Value hash = b_.binary_with(Opcode::Shr, Type::U64, product, Table::kShift);
  const Value mask = b_.load(Kind::Int, Type::U64, {pointer_to(&table.byte_mask)});
  const Value slots = b_.load(Kind::Int, Type::U64, {pointer_to(&table.slots)});
  const Value at = b_.binary(Opcode::And, Type::U64, hash, mask);
  const Value found = b_.load(Kind::Int, Type::U64, {slots, offsetof(Table::Slot, location), at});
  const Value first = b_.load(Kind::Int, Type::U64, {slots, offsetof(Table::Slot, node), at});

  constexpr float kShareOfCollisions = 1.0F / 32;
  const BlockId hit = b_.add_block(frequency_);
  const BlockId missed = b_.add_block(frequency_ * kShareOfCollisions);
  const BlockId join = b_.add_block(frequency_);
  const Value node = b_.phi(join, Kind::Int);
  b_.branch({Cond::Eq, Type::U64, found, location}, hit, missed);
  b_.enter(hit);
  b_.add_input(node, first);
  b_.jump(join);
  b_.enter(missed);
  b_.add_input(
      node, b_.call(reinterpret_cast<const void*>(probe_further), {pointer_to(&table), location}));
  b_.jump(join);
  b_.enter(join);

  cells().write(uop::Range::of(machine_.jump_cell()), offset);
  const Value link =
      b_.binary_with(Opcode::Add, Type::U64, node, distance(&table.vacant, &table.vacant.entry));
  b_.leave(add_exit({piece().node, piece().op_count - 1, Exit::Kind::Computed, reason},
                    piece().owed + piece().cost, link));
}

}  // namespace quintet::jit
