// Jumps to a computed place, which returns are too. Known targets in the region are reached by an
// inline cache or a jump table, and all others by a lookup that links to their compiled code.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

// With more targets than this, and none of them likely, a table is quicker than a test for each.
constexpr size_t kLongestChain = 4;
constexpr float kLikely = 0.5F;
// An entry of a jump table is an offset, with the number of its case below it.
constexpr unsigned kCaseBits = 8;

float total_probability(std::span<const Region::Edge> edges) {
  float total = 1e-9F;
  for (const Region::Edge& edge : edges) total += edge.probability;
  return total;
}

// The top bits of a 32-bit product, which differ for all the targets.
struct PerfectHash {
  explicit PerfectHash(std::span<const Region::Edge> edges)
      : bits(std::bit_width(edges.size()) + 1) {
    constexpr unsigned kTriesForEachSize = 64;
    for (unsigned tries = 1;; ++tries) {
      multiplier = static_cast<u32>(tries * uop::NodeTable::kMultiplier >> 32) | 1;
      Vector<bool> taken(size_t{1} << bits);
      const auto collides = [&](const Region::Edge& edge) {
        const bool was_taken = taken[of(edge.offset)];
        taken[of(edge.offset)] = true;
        return was_taken;
      };
      if (std::ranges::none_of(edges, collides)) return;
      if (tries % kTriesForEachSize == 0) ++bits;
      if (bits > kMostBits)
        throw Declined{Declined::Why::Unsuitable, "a jump's targets all collide"};
    }
  }

  u32 of(u64 offset) const { return static_cast<u32>(offset) * multiplier >> (32 - bits); }

  static constexpr unsigned kMostBits = 14;
  unsigned bits;
  u32 multiplier = 0;
};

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
    if (left.size() > kLongestChain && share < kLikely && !is_known &&
        b_.may(Optimisation::JumpTables)) {
      jump_by_table(op, left);
      break;
    }
    if (!follow_if(opposite(differs(left.back())), left.back(), share)) return;
  }
  jump_by_lookup(op, can_learn ? Reason::NewPath : Reason::OutsideRegion);
}

// Goes on in the block for an offset that is not in the table.
void Translator::jump_by_table(const Op& op, std::span<const Edge> edges) {
  const PerfectHash hash(edges);
  Vector<u64>& table =
      result_.jump_tables.emplace_back(size_t{1} << hash.bits, edges.front().offset << kCaseBits);
  for (size_t i = 0; i < edges.size(); ++i)
    table[hash.of(edges[i].offset)] = edges[i].offset << kCaseBits | i;

  const Value offset = arithmetic_.widened(read(op.c));
  const Value product = b_.binary_with(Opcode::Mul, Type::U32, offset, hash.multiplier);
  const Value slot = b_.binary_with(Opcode::Shr, Type::U32, product, 32 - hash.bits);
  const Value entry =
      b_.load(Kind::Int, Type::U64, {pointer_to(table.data()), 0, slot, sizeof(u64)});
  fork({Cond::Eq, Type::U64, b_.binary_with(Opcode::Shr, Type::U64, entry, kCaseBits), offset}, 1,
       [&] {
         const float scale = frequency_ / total_probability(edges);
         const State state = state_;
         Vector<BlockId> cases;
         for (const Edge& edge : edges) cases.push_back(b_.add_block(scale * edge.probability));
         b_.switch_on(b_.extend(Type::U8, entry), cases);
         for (size_t i = 0; i < edges.size(); ++i) {
           b_.enter(cases[i]);
           state_ = state;
           frequency_ = scale * edges[i].probability;
           follow(edges[i]);
         }
       });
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
