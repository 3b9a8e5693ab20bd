// Pieces, the edges between them, and the ways out.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

using Edge = Region::Edge;
using Way = Edge::Way;

// With more targets than this, and none of them likely, a computed jump halves them.
constexpr size_t kLongestChain = 4;

// Whether this op or a later one of the same guest instruction names the bytes as a source.
bool is_read_from(const uop::Op& first, uop::Range range) {
  for (const uop::Op* op = &first; op->step == first.step; ++op) {
    for (const uop::Operand& source : {op->a, op->b, op->c}) {
      if (source.is_cell() && uop::Range::of(source, op->lanes).overlaps(range)) return true;
    }
    if (ends_block(op->opcode)) break;
  }
  return false;
}

float total_probability(std::span<const Edge> edges) {
  float total = 1e-9F;
  for (const Edge& edge : edges) total += edge.probability;
  return total;
}

}  // namespace

Translator::Translator(const Region& region, Host& host, Assumptions assumptions,
                       const Target& target, CompiledRegion& result)
    : region_(region),
      host_(host),
      machine_(host.guest->machine()),
      assumptions_(assumptions),
      target_(target),
      result_(result),
      footprints_(region, machine_, assumptions),
      arrivals_(region.pieces.size()),
      loops_(region.loops.size()),
      state_{Cells(b_, machine_, assumptions.constants), kNoValue} {}

Function& Translator::translate() {
  const Value fuel =
      b_.load(Kind::Int, Type::U64, {b_.base(), static_cast<i32>(fuel_offset(machine_))});
  state_.fuel = b_.binary_with(Opcode::Add, Type::U64, fuel, region_.owed_on_entry(0));
  arrivals_[0].push_back({b_.current(), 1, state_});
  for (u32 i = 0; i < region_.pieces.size(); ++i) {
    if (!arrivals_[i].empty()) translate_piece(i);
  }
  for (Value value = 0; value < b_.function().insts.size() && assumptions_.early_checks; ++value) {
    if (b_[value].opcode == Opcode::Guard) split_range_check(value);
  }
  return b_.function();
}

void Translator::translate_piece(u32 index) {
  piece_ = index;
  frequency_ = piece().frequency;
  const bool heads_loop = region_.heads_loop(index);
  enter_loops_around(heads_loop ? region_.loops[piece().loop].parent : piece().loop);
  merge(arrivals_[index], heads_loop ? frequency_ / region_.loops[piece().loop].trips : frequency_);
  arrivals_[index] = {};
  if (heads_loop) open_loop(piece().loop);

  const Vector<Op>& ops = piece().node->block.ops;
  result_.ops += piece().op_count;
  bounds_.clear();
  recent_.clear();
  claim_ = {};
  for (u32 i = 0; i < piece().op_count; ++i) {
    if (i > 0 && ops[i].step != ops[i - 1].step) cells().tidy();
    result_.opcodes[static_cast<size_t>(ops[i].opcode)] = true;
    if (ends_block(ops[i].opcode)) return translate_terminator(ops[i]);
    translate_op(ops[i]);
  }
  follow(piece().edges.front());
}

void Translator::translate_terminator(const Op& op) {
  std::span<const Edge> edges = piece().edges;
  if (info(op.opcode).form == uop::Form::Branch) {
    const Test taken = arithmetic_.test(op.condition, read(op.a), read(op.b));
    // An edge that leaves the region goes first, since it is then a mere guard.
    if (!op.c.present() && edges[0].piece != Region::kNone) {
      if (!follow_if(taken, edges[1], edges[1].probability)) return;
      edges = edges.first(1);
    } else {
      if (!follow_if(opposite(taken), edges[0], edges[0].probability)) return;
      edges = edges.subspan(1);
    }
  }
  if (op.c.present()) return translate_computed(op, edges);
  if (edges.empty()) return b_.leave(exit_at(op, Exit::Kind::Before, Action::None));
  follow(edges.front());
}

// An inline cache: the offset is compared with each one that has been seen.
void Translator::translate_computed(const Op& op, std::span<const Edge> edges) {
  const Lane offset = read(op.c);
  const auto test = [&](uop::Condition condition, const Edge& edge) {
    return arithmetic_.test(condition, offset, {b_.integer(edge.offset), Type::U64});
  };
  Vector<Edge> left(edges.begin(), edges.end());
  std::ranges::stable_sort(left, std::less{}, &Edge::probability);
  while (!left.empty()) {
    const float share = left.back().probability / total_probability(left);
    if (left.size() > kLongestChain && share < 0.5F && !b_.known(offset.value)) {
      std::ranges::sort(left, {}, &Edge::offset);
      const std::span<const Edge> lower = std::span(left).first(left.size() / 2);
      if (fork(test(uop::Condition::Lt, left[lower.size()]),
               total_probability(lower) / total_probability(left),
               [&] { translate_computed(op, lower); })) {
        translate_computed(op, std::span(left).subspan(lower.size()));
      }
      return;
    }
    if (left.size() == 1) break;
    if (!follow_if(test(uop::Condition::Eq, left.back()), left.back(), share)) return;
    left.pop_back();
  }
  const bool can_learn = piece().node->targets.size() < uop::Node::kMostTargets;
  const u32 miss = exit_at(op, Exit::Kind::Before, can_learn ? Action::Recompile : Action::None);
  if (left.empty()) return b_.leave(miss);
  b_.guard(test(uop::Condition::Ne, left.front()), miss);
  follow(left.front());
}

// Runs `if_holds` in a block of its own, and moves to another. False if the test always holds.
bool Translator::fork(Test test, float probability, const std::function<void()>& if_holds) {
  if (const std::optional<bool> outcome = b_.decide(test)) {
    if (*outcome) if_holds();
    return !*outcome;
  }
  const float frequency = frequency_;
  const State state = state_;
  probability = std::clamp(probability, 1e-4F, 1 - 1e-4F);
  const BlockId yes = b_.add_block(frequency * probability);
  const BlockId no = b_.add_block(frequency * (1 - probability));
  b_.branch(test, yes, no);
  b_.enter(yes);
  frequency_ = frequency * probability;
  if_holds();
  b_.enter(no);
  frequency_ = frequency * (1 - probability);
  state_ = state;
  return true;
}

bool Translator::follow_if(Test test, const Edge& edge, float probability) {
  if (edge.piece != Region::kNone || b_.decide(test)) {
    return fork(test, probability, [&] { follow(edge); });
  }
  b_.guard(test, exit_along(edge));
  return true;
}

void Translator::follow(const Edge& edge) {
  if (edge.piece == Region::kNone) return b_.leave(exit_along(edge));
  cells().tidy();
  const i64 unplanned = piece().owed + piece().cost - region_.owed_on_entry(edge.piece);
  state_.fuel = b_.binary_with(Opcode::Sub, Type::U64, state_.fuel, unplanned);
  if (edge.piece <= piece_) return close_loop(region_.pieces[edge.piece].loop);
  arrivals_[edge.piece].push_back({b_.current(), frequency_, state_});
}

u32 Translator::add_exit(Exit exit, i64 owed) {
  exit.fuel_owed = owed;
  result_.exits.push_back(exit);
  SideExit way{cells().snapshot(), static_cast<u32>(result_.exits.size() - 1)};
  const bool mid_block = exit.kind == Exit::Kind::Before || exit.kind == Exit::Kind::After;
  std::erase_if(way.writes, [&](const SideExit::Write& write) {
    return write.offset >= machine_.temporaries().begin &&
           !(mid_block && is_read_from(exit.node->block.ops[exit.op],
                                       {write.offset, write.offset + write.size}));
  });
  way.writes.push_back({state_.fuel, fuel_offset(machine_), sizeof(i64), false});
  return b_.add_exit(std::move(way));
}

u32 Translator::exit_along(const Edge& edge) {
  const i64 owed = piece().owed + piece().cost;
  if (edge.node != nullptr)
    return add_exit({edge.node, 0, Exit::Kind::Arrived, Action::None}, owed);
  const Exit::Kind kind = edge.way == Way::Taken ? Exit::Kind::Taken : Exit::Kind::Next;
  return add_exit({piece().node, piece().op_count - 1, kind, Action::Recompile}, owed);
}

u32 Translator::exit_at(const Op& op, Exit::Kind kind, Action action) {
  uop::Node* const node = piece().node;
  const auto index = static_cast<u32>(&op - node->block.ops.data());
  return add_exit({node, index, kind, action}, piece().owed + node->cost);
}

}  // namespace quintet::jit
