#include "jit/region/footprint.h"

#include "jit/region/vector_forms.h"

namespace quintet::jit {
namespace {

using uop::Op;
using uop::Range;

// Programs with two or three lanes mix them with single ones, which vectors would make slow.
constexpr unsigned kFewestLanes = 4;

}  // namespace

Chunks Chunks::single_lanes(unsigned lanes) {
  Chunks chunks;
  for (; chunks.count != lanes; ++chunks.count) chunks.all[chunks.count] = {chunks.count, 1};
  return chunks;
}

Chunks chunks_of(const Op& op, const Target& target) {
  if (op.lanes < kFewestLanes) return Chunks::single_lanes(op.lanes);
  const bool moves = op.opcode == uop::Opcode::Load || op.opcode == uop::Opcode::Store;
  if (!moves && !has_vector_form(op, target)) return Chunks::single_lanes(op.lanes);

  unsigned narrowest = 8;
  unsigned widest = 1;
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
        lane, static_cast<u8>(lanes * narrowest < size_of(Kind::Real) ? 1 : lanes)};
  }
  const bool crosses_chunks = op.opcode == uop::Opcode::Permute && chunks.count > 1;
  return crosses_chunks ? Chunks::single_lanes(op.lanes) : chunks;
}

Footprints::Footprints(const Region& region, uop::Machine& machine, Assumptions assumptions)
    : machine_(machine), assumptions_(assumptions) {
  for (const Region::Piece& piece : region.pieces) {
    for (u32 i = 0; i < piece.op_count && !piece.node->touched.empty(); ++i) {
      const Op& op = piece.node->block.ops[i];
      const bool stores = op.opcode == uop::Opcode::Store;
      if ((!stores && op.opcode != uop::Opcode::Load) || windows_.contains(&op)) continue;
      const Window& window = windows_[&op] = choose_window(op, piece.node->touched[i]);
      if (stores && window.checked == 0 && !window.range.empty())
        machine.assume_plain(window.range);
    }
  }
}

Window Footprints::choose_window(const Op& op, Range touched) const {
  if (touched.end == uop::Node::kOutside) return {};
  const bool stores = op.opcode == uop::Opcode::Store;
  const bool profiled = !touched.empty();
  // In an array, loads and stores get the same window, and so share their checks.
  const bool in_array = profiled && machine_.watches(touched) == 0;
  const Range range =
      profiled ? machine_.widen(touched, stores || in_array ? 0xFF : uop::kWritten | uop::kDevice)
               : Range{0, machine_.memory_size()};
  const u8 hazards = stores ? uop::kDevice | uop::kCode | uop::kFolded : uop::kDevice;
  const bool clear = (machine_.watches(range) & hazards) == 0;
  return {range, clear && (!stores || (profiled && assumptions_.plain_stores)) ? u8{0} : hazards};
}

bool Footprints::touches_everything(const Op& op) const {
  if (op.opcode == uop::Opcode::Load || op.opcode == uop::Opcode::Store)
    return window(op).range.empty();
  return op.opcode == uop::Opcode::HostCall;
}

Range Footprints::written_in_bulk(const Op& op) const {
  switch (op.opcode) {
    case uop::Opcode::Store: return window(op).range;
    case uop::Opcode::Fill: return Range::of(op.d, op.count);
    case uop::Opcode::Copy: return machine_.sweep(op.d, op.destination_stride, op.count);
    default: return {};
  }
}

}  // namespace quintet::jit
