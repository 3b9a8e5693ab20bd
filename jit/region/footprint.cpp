#include "jit/region/footprint.h"

#include "jit/ir/vector_ops.h"
#include "jit/region/vector_forms.h"

namespace quintet::jit {
namespace {

using uop::Op;
using uop::Range;

// An access that has gone to the Guest this seldom leaves compiled code to do so.
constexpr u64 kRareGuestCalls = 16;
// A window that may not be wide grows by its own size at each end, and at least by this.
constexpr u32 kLeastMargin = 256;

// Programs mix two or three integers, or three floats, with single lanes, which vectors would make
// slow. Two floats are a complex number or a point, as a rule.
bool is_worth_vectors(const Op& op) {
  const Type type = op.opcode == uop::Opcode::Store ? op.b.type : op.d.type;
  return op.lanes >= 4 || (op.lanes == 2 && is_float(type)) ||
         (op.lanes == 3 && op.opcode == uop::Opcode::Math);
}

template <typename Visit>
void for_each_access(const Region& region, Visit visit) {
  for (const Region::Piece& piece : region.pieces) {
    for (const Op& op : std::span(piece.node->block.ops).first(piece.op_count)) {
      if (op.opcode == uop::Opcode::Load || op.opcode == uop::Opcode::Store) visit(*piece.node, op);
    }
  }
}

float share_of_runs(const uop::Node& node, u64 times) {
  return static_cast<float>(times) / static_cast<float>(std::max({node.runs, times, u64{1}}));
}

}  // namespace

Chunks Chunks::single_lanes(unsigned lanes) {
  Chunks chunks;
  for (; chunks.count != lanes; ++chunks.count) chunks.all[chunks.count] = {chunks.count, 1};
  return chunks;
}

Chunks chunks_of(const Op& op, const Target& target) {
  if (!is_worth_vectors(op) || !target.optimisations.has(Optimisation::VectorForms))
    return Chunks::single_lanes(op.lanes);
  const bool moves = op.opcode == uop::Opcode::Load || op.opcode == uop::Opcode::Store;
  if (!moves && !has_vector_form(op, target)) return Chunks::single_lanes(op.lanes);

  unsigned narrowest = 8;
  unsigned widest = divides_as_reals(op) ? size_of(Type::F64) : 1;
  for (const uop::Operand& operand :
       {op.d, moves ? uop::Operand{} : op.a, is_steered(op.opcode) ? uop::Operand{} : op.b}) {
    if (!operand.present()) continue;
    if (operand.type == Type::U24) return Chunks::single_lanes(op.lanes);
    narrowest = std::min(narrowest, size_of(operand.type));
    widest = std::max(widest, size_of(operand.type));
  }
  Chunks chunks;
  for (u8 lane = 0; lane < op.lanes; lane += chunks.all[chunks.count++].lanes) {
    const unsigned lanes =
        std::min(std::bit_floor<unsigned>(op.lanes - lane), target.cpu.vector_bytes() / widest);
    chunks.all[chunks.count] = {
        lane, static_cast<u8>(lanes * narrowest < kFewestVectorBytes ? 1 : lanes)};
  }
  const bool mixes_lanes = op.opcode == uop::Opcode::Permute || op.opcode == uop::Opcode::Reduce;
  return mixes_lanes && !std::has_single_bit(op.lanes) ? Chunks::single_lanes(op.lanes) : chunks;
}

void unfold_stored_bytes(const Region& region, uop::Machine& machine) {
  for_each_access(region, [&](const uop::Node& node, const Op& op) {
    if (op.opcode != uop::Opcode::Store) return;
    for (const Range range : node.profile_of(op).ranges) machine.note_store(range, uop::kFolded);
  });
}

Footprints::Footprints(const Region& region, uop::Machine& machine, Assumptions assumptions)
    : machine_(machine), assumptions_(assumptions) {
  for_each_access(region, [&](const uop::Node& node, const Op& op) {
    if (windows_.contains(&op)) return;
    const Window& window = windows_[&op] = choose_window(node, op);
    if (op.opcode != uop::Opcode::Store || window.checked != 0) return;
    for (const Range range : window.ranges.ranges()) unchecked_stores_.add(range);
  });
  unchecked_stores_.seal();
  machine.assume_plain(unchecked_stores_.hull());
}

Window Footprints::choose_window(const uop::Node& node, const Op& op) const {
  const uop::OpProfile& profile = node.profile_of(op);
  const bool stores = op.opcode == uop::Opcode::Store;
  const u8 hazards = stores ? uop::kStoreHazards : uop::kLoadHazards;
  Window window;
  for (const Range touched : profile.ranges) {
    if (touched.empty()) continue;
    // In an array, loads and stores get the same window, and so share their checks.
    const bool in_array = machine_.watches(touched) == 0;
    Range range = machine_.widen(touched, stores || in_array ? 0xFF : uop::kWritten | uop::kDevice);
    if (!assumptions_.wide_windows) {
      const u32 margin = std::max(touched.size(), kLeastMargin);
      range = {std::max(range.begin, touched.begin - std::min(margin, touched.begin)),
               std::min(range.end, touched.end + margin)};
    }
    window.ranges.add(range);
    if ((machine_.watches(touched) & hazards) != 0) window.checked = hazards;
  }
  if (window.ranges.empty() && profile.guest_calls == 0) {
    window.ranges.add({0, machine_.memory_size()});
    if (stores || (machine_.watches({0, machine_.memory_size()}) & hazards) != 0)
      window.checked = hazards;
  }
  window.ranges.seal();
  const bool has_room = window.ranges.hull().end >= u64{op.displacement} + op.access_size();
  if (!has_room || (profile.guest_calls > kRareGuestCalls && window.checked != 0)) {
    return {.guest_share = 1};
  }
  if (profile.guest_calls > kRareGuestCalls)
    window.guest_share = share_of_runs(node, profile.guest_calls);
  return window;
}

float Footprints::guest_share(const uop::Node& node, const Op& op) const {
  switch (op.opcode) {
    case uop::Opcode::Load:
    case uop::Opcode::Store: return window(op).guest_share;
    case uop::Opcode::HostCall: return 1;
    case uop::Opcode::HostCallIf: return share_of_runs(node, node.profile_of(op).guest_calls);
    default: return 0;
  }
}

Range Footprints::written_in_bulk(const Op& op) const {
  switch (op.opcode) {
    case uop::Opcode::Fill: return Range::of(op.d, op.count);
    case uop::Opcode::Copy: return machine_.sweep(op.d, op.destination_stride, op.count);
    case uop::Opcode::StoreCell: return op.cell_array();
    default: return {};
  }
}

}  // namespace quintet::jit
