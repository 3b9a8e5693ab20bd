#include "jit/region/loop_plan.h"

#include <algorithm>

#include "jit/backend/emitter.h"
#include "jit/region/vector_forms.h"

namespace quintet::jit {
namespace {

using uop::Form;
using uop::Op;
using uop::Range;

// Left for fuel and for the values within one guest instruction.
constexpr size_t kIntegersHeldBack = 3;
constexpr size_t kVectorsHeldBack = 3;
constexpr size_t kMostOnOnePath = 20;
// A cell that each trip writes before it reads saves only a store by being carried.
constexpr float kWorthIfWrittenFirst = 0.25F;
// A wider cell stands in for one inside it unless it is used this much less.
constexpr float kLeastShareToContain = 0.25F;

struct Use {
  Range range;
  Kind kind;
  float weight;
  bool written_first;
  bool is_written = false;
  bool computes_float = false;
};

class Survey {
 public:
  Survey(const Footprints& footprints, const uop::Machine& machine, const Target& target)
      : footprints_(footprints),
        temporaries_(machine.temporaries()),
        jump_cell_(machine.jump_cell()),
        target_(target) {}

  void add(const Region::Piece& piece) {
    frequency_ = piece.frequency;
    for (u32 i = 0; i < piece.op_count; ++i) add(*piece.node, piece.node->block.ops[i]);
    if (!piece.edges.empty() && piece.edges.back().way == Region::Edge::Way::Dispatch) {
      use(jump_cell_, Chunks::single_lanes(1), true);
    }
  }

  void add(const uop::Node& node, const Op& op) {
    changed.add(footprints_.written_in_bulk(op));
    if (op.opcode == uop::Opcode::Store || op.opcode == uop::Opcode::Load) {
      RangeSet& reached = op.opcode == uop::Opcode::Store ? changed : loaded;
      for (const Range range : footprints_.window(op).ranges.ranges()) reached.add(range);
    }
    if (op.opcode == uop::Opcode::LoadCell) loaded.add(op.cell_array());
    if (const float share = footprints_.guest_share(node, op); share > 0) {
      loaded.add(op.effects.reads);
      changed.add(op.effects.writes);
      if (op.effects.writes == uop::Effects::kEverything) spills += share * frequency_;
    }
    const Form form = info(op.opcode).form;
    if (form == Form::Copy) return;
    if (form == Form::Fill) return use(op.a);
    if (form == Form::LoadCell || form == Form::StoreCell) {
      use(op.b);
      return form == Form::LoadCell ? use(op.d, Chunks::single_lanes(1), true) : use(op.a);
    }
    const Chunks chunks = chunks_of(op, target_);
    form == Form::Load || form == Form::Store ? use(op.a) : use(op.a, chunks, false);
    use(op.b,
        op.b.type == op.d.type || !is_steered(op.opcode) ? chunks : Chunks::single_lanes(op.lanes),
        false);
    use(op.c, chunks, false);
    use(op.d, chunks, true, is_float(op.d.type) && form != Form::Load);
    if (form == Form::Put || form == Form::PutData || form == Form::Get) {
      use(op.buffer.limit());
      use(op.buffer.cursor());
      use(op.buffer.cursor(), Chunks::single_lanes(1), true);
    }
  }

  std::unordered_map<u64, Use> uses;  // keys order them by address, the widest first
  RangeSet changed;
  RangeSet loaded;
  RangeSet assigned;
  float spills = 0;  // how often everything must go to memory anyway

 private:
  void use(uop::Operand operand) { use(operand, Chunks::single_lanes(1), false); }

  void use(uop::Operand operand, const Chunks& chunks, bool writes, bool computes_float = false) {
    if (!operand.is_cell() || temporaries_.overlaps(Range::of(operand))) return;
    for (const Chunk& chunk : chunks) {
      const Range range = chunk.range_in(operand);
      const Kind kind = chunk.kind_for(operand.type);
      const u64 key = u64{range.begin} << 32 | (0xFF - range.size()) << 8 | static_cast<u8>(kind);
      Use& use = uses.try_emplace(key, Use{range, kind, 0, writes}).first->second;
      use.weight += frequency_;
      use.computes_float |= computes_float;
      if (!writes || std::exchange(use.is_written, true)) continue;
      changed.add(range);
      assigned.add(range);
    }
  }

  const Footprints& footprints_;
  Range temporaries_;
  uop::Operand jump_cell_;
  const Target& target_;
  float frequency_ = 0;
};

// In the order of their keys, with each integer cell credited for the ones inside it.
Vector<Use> totals_of(const std::unordered_map<u64, Use>& uses) {
  Vector<std::pair<u64, Use>> sorted(uses.begin(), uses.end());
  std::ranges::sort(sorted, {}, &std::pair<u64, Use>::first);
  Vector<Use> totals;
  for (const auto& entry : sorted) totals.push_back(entry.second);
  for (size_t i = 0; i < totals.size(); ++i) {
    Use& outer = totals[i];
    const float own = outer.weight;
    for (size_t j = i + 1; j < totals.size() && totals[j].range.begin < outer.range.end; ++j) {
      const Use& inner = totals[j];
      if (outer.kind == Kind::Int && outer.range.contains(inner.range) &&
          own >= kLeastShareToContain * inner.weight) {
        outer.weight += inner.weight;
      }
    }
  }
  return totals;
}

}  // namespace

LoopPlan plan_loop(const Region& region, const Region::Loop& loop, const Footprints& footprints,
                   const Cells& cells, const uop::Machine& machine, const Target& target) {
  Survey survey(footprints, machine, target);
  for (const u32 member : loop.pieces) survey.add(region.pieces[member]);
  survey.changed.seal();
  survey.loaded.seal();
  survey.assigned.seal();

  Vector<Use> candidates = totals_of(survey.uses);
  // Carrying a cell costs a load on the way in, and one after each call that spills it.
  const float cost = region.pieces[loop.head].frequency / loop.trips / 4 + 2 * survey.spills;
  std::erase_if(candidates,
                [&](const Use& use) { return use.weight <= cost || cells.is_constant(use.range); });
  std::ranges::stable_sort(candidates, std::greater{}, [](const Use& use) {
    return use.weight * (use.written_first ? kWorthIfWrittenFirst : 1);
  });

  const RegisterFile registers = registers_of(target.cpu);
  size_t integers = registers.integers.size() - kIntegersHeldBack;
  size_t vectors = std::min<size_t>(registers.vectors.size() - kVectorsHeldBack, 20);
  // A loop with one path may be counted, which needs all that it steps to be values. Its copy with
  // no exits then drops those that it only writes.
  const auto has_one_path = [&](u32 member) {
    const Region::Piece& piece = region.pieces[member];
    return piece.loop == region.pieces[loop.head].loop &&
           (member == loop.head || piece.predecessors.size() == 1);
  };
  if (survey.spills == 0 && std::ranges::all_of(loop.pieces, has_one_path))
    integers = vectors = kMostOnOnePath;
  if (!target.optimisations.has(Optimisation::CellPromotion)) integers = vectors = 0;
  LoopPlan plan{std::move(survey.changed), std::move(survey.loaded), {}};
  for (const Use& use : candidates) {
    size_t& left = use.kind == Kind::Int ? integers : vectors;
    const auto clashes = [&](const Cells::Slot& slot) { return slot.range.overlaps(use.range); };
    if (left == 0 || std::ranges::any_of(plan.carried, clashes)) continue;
    --left;
    plan.carried.push_back(
        {use.range, kNoValue, use.kind, survey.assigned.overlaps(use.range), use.computes_float});
  }
  return plan;
}

}  // namespace quintet::jit
