// Pieces, the edges between them, and the ways out.

#include <algorithm>

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

using Way = Region::Edge::Way;

// Whether this op or a later one of the same guest instruction names the bytes as a source.
bool is_read_from(const uop::Op& first, uop::Range range) {
  for (const uop::Op* op = &first; op->step == first.step; ++op) {
    for (const uop::Operand& source : {op->a, op->b, op->c}) {
      if (source.is_cell() && uop::Range::of(source, op->lanes).overlaps(range)) return true;
    }
    if (op->opcode == uop::Opcode::LoadCell && op->cell_array().overlaps(range)) return true;
    if (ends_block(op->opcode)) break;
  }
  return false;
}

Assumptions allowed(Assumptions assumptions, Optimisations optimisations) {
  assumptions.early_checks &= optimisations.has(Optimisation::CheckHoisting);
  return assumptions;
}

}  // namespace

Translator::Translator(const Region& region, Host& host, const Target& target,
                       CompiledRegion& result)
    : region_(region),
      host_(host),
      machine_(host.guest->machine()),
      assumptions_(allowed(result.assumptions, target.optimisations)),
      target_(target),
      result_(result),
      footprints_(region, machine_, assumptions_),
      b_(target.optimisations, target.checkpoint),
      arrivals_(region.pieces.size()),
      loops_(region.loops.size()),
      state_{Cells(b_, machine_, result), kNoValue},
      last_uses_(region) {
  result.stored = footprints_.unchecked_stores();
}

Function& Translator::translate() {
  state_.fuel =
      b_.load(Kind::Int, Type::U64, {b_.base(), static_cast<i32>(machine_.fuel_cell().offset())});
  b_.guard({Cond::Lt, Type::I64, state_.fuel, b_.integer(result_.margin)},
           add_exit({piece().node, 0, Exit::Kind::Arrived, Reason::Fuel}, 0));
  state_.fuel = b_.binary_with(Opcode::Add, Type::U64, state_.fuel, region_.owed_on_entry(0));
  arrivals_[0].push_back({b_.current(), 1, state_});
  for (u32 i = 0; i < region_.pieces.size(); ++i) {
    if (!arrivals_[i].empty()) translate_piece(i);
  }
  const bool splits = assumptions_.early_checks && b_.may(Optimisation::OneSidedChecks);
  for (Value value = 0; splits && value < b_.function().insts.size(); ++value) {
    if (b_[value].opcode == Opcode::Guard) split_range_check(value);
  }
  mark_unaliased_stores();
  return b_.function();
}

void Translator::mark_unaliased_stores() {
  indexed_reads_.seal();
  for (Inst& inst : b_.function().insts) {
    if (inst.opcode != Opcode::Store || inst.args[0] != b_.base() || inst.args[1] != kNoValue)
      continue;
    const auto offset = static_cast<u32>(inst.number);
    inst.unaliased = !indexed_reads_.overlaps({offset, offset + size_of(b_[inst.args[2]].kind)});
  }
}

// Stores the cells that nothing will name again, so that they hold no register until the end. That
// is left for a piece that nearly every path passes, or short arms could not become selects.
void Translator::retire_cells() {
  constexpr float kNearlyAll = 0.9F;
  const float all =
      enclosing_.empty() ? 1 : region_.pieces[region_.loops[enclosing_.back()].head].frequency;
  if (frequency_ < kNearlyAll * all || !b_.may(Optimisation::EarlyStores)) return;
  for (size_t i = cells().slots().size(); i-- > 0;) {
    const uop::Range range = cells().slots()[i].range;
    const auto keeps_it = [&](u32 loop) {
      return std::ranges::any_of(loops_[loop].slots,
                                 [&](const Slot& slot) { return slot.range.overlaps(range); });
    };
    if (range.begin < machine_.temporaries().begin && !last_uses_.is_used_from(piece_, range) &&
        std::ranges::none_of(enclosing_, keeps_it)) {
      cells().release(range);
    }
  }
}

void Translator::translate_piece(u32 index) {
  piece_ = index;
  frequency_ = piece().frequency;
  const bool heads_loop = region_.heads_loop(index);
  enter_loops_around(heads_loop ? region_.loops[piece().loop].parent : piece().loop);
  merge(arrivals_[index], heads_loop ? frequency_ / region_.loops[piece().loop].trips : frequency_);
  arrivals_[index] = {};
  retire_cells();
  if (heads_loop) open_loop(piece().loop);

  const Vector<Op>& ops = piece().node->block.ops;
  result_.ops += piece().op_count;
  bounds_.clear();
  claim_ = {};
  for (u32 i = 0; i < piece().op_count; ++i) {
    if (i > 0 && ops[i].step != ops[i - 1].step) cells().tidy();
    result_.opcodes[static_cast<size_t>(ops[i].opcode)] = true;
    if (ends_block(ops[i].opcode)) return translate_terminator(ops[i]);
    translate_op(ops[i]);
    forget_overwritten(ops[i]);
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
  if (edges.empty()) return b_.leave(exit_at(op, Exit::Kind::Before, Reason::End));
  follow(edges.front());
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

// Two paths within one micro-op, which join again after it.
void Translator::either(Test test, float probability, const std::function<void()>& if_holds,
                        const std::function<void()>& otherwise) {
  const float frequency = frequency_;
  Vector<Arrival> sides;
  const auto take = [&](const std::function<void()>& side) {
    side();
    sides.push_back({b_.current(), frequency_, state_});
    bounds_.clear();
  };
  if (fork(test, probability, [&] { take(if_holds); })) take(otherwise);
  merge(sides, frequency);
  frequency_ = frequency;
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
  if (piece().node == region_.dispatcher.get())
    cells().discard(uop::Range::of(machine_.jump_cell()));
  cells().tidy();
  const i64 unplanned = piece().owed + piece().cost - region_.owed_on_entry(edge.piece);
  state_.fuel = b_.binary_with(Opcode::Sub, Type::U64, state_.fuel, unplanned);
  if (edge.piece <= piece_) return close_loop(region_.pieces[edge.piece].loop);
  arrivals_[edge.piece].push_back({b_.current(), frequency_, state_});
}

// An exit between two blocks is linked: by `link` if that is given, and else by its own.
u32 Translator::add_exit(Exit exit, i64 owed, Value link) {
  const uop::Block& block = exit.node->block;
  exit.location = block.steps[block.ops[exit.op].step].location;
  exit.jump_base = block.taken;
  SideExit way{cells().snapshot(), static_cast<u32>(result_.exits.size())};
  std::erase_if(way.writes, [&](const SideExit::Write& write) {
    const uop::Range range{write.offset, write.offset + write.size};
    return machine_.temporaries().overlaps(range) &&
           !(exit.is_mid_block() && is_read_from(block.ops[exit.op], range));
  });
  const bool links =
      !exit.is_mid_block() && exit.reason != Reason::Fuel && b_.may(Optimisation::Linking);
  // The engine has no such node, and nothing but the jump is left of the guest's instruction.
  if (exit.node == region_.dispatcher.get()) {
    exit.node = nullptr;
    exit.kind = Exit::Kind::Computed;
  }
  // Linked code needs the true count. The others leave their debt to the engine, so that
  // neighbours can share their code.
  const bool settles = links && owed == static_cast<i32>(owed);
  exit.fuel_owed = settles ? 0 : owed;
  way.writes.push_back({state_.fuel, machine_.fuel_cell().offset(), sizeof(i64), false,
                        settles ? static_cast<i32>(-owed) : 0});
  const Exit& added = result_.exits.emplace_back(exit);
  if (settles) way.link = link != kNoValue ? link : pointer_to(&added.link);
  return b_.add_exit(std::move(way));
}

u32 Translator::exit_along(const Edge& edge) {
  const i64 owed = piece().owed + piece().cost;
  if (edge.node != nullptr) {
    return add_exit(
        {edge.node, 0, Exit::Kind::Arrived, edge.is_cold ? Reason::NewPath : Reason::OutsideRegion},
        owed);
  }
  const Exit::Kind kind = edge.way == Way::Taken ? Exit::Kind::Taken : Exit::Kind::Next;
  return add_exit({piece().node, piece().op_count - 1, kind, Reason::NewPath}, owed);
}

u32 Translator::exit_at(const Op& op, Exit::Kind kind, Reason reason) {
  uop::Node* const node = piece().node;
  const auto index = static_cast<u32>(&op - node->block.ops.data());
  return add_exit({node, index, kind, reason}, piece().owed + node->cost);
}

}  // namespace quintet::jit
