#include "jit/region/footprint.h"

#include "jit/region/arithmetic.h"

namespace quintet::jit {
namespace {

using uop::Op;
using uop::Range;

// Programs with two or three lanes mix them with single ones, which vectors would make slow.
constexpr unsigned kFewestLanes = 4;

bool same_type(uop::Operand operand, Type type) {
  return !operand.present() || operand.type == type;
}

}  // namespace

Chunks Chunks::single_lanes(unsigned lanes) {
  Chunks chunks;
  for (u8 lane = 0; lane < lanes; ++lane) chunks.all[chunks.count++] = {lane, 1, Kind::None};
  return chunks;
}

Chunks chunks_of(const Op& op, const Target& target) {
  if (op.lanes < kFewestLanes) return Chunks::single_lanes(op.lanes);
  const Type type = op.opcode == uop::Opcode::Store ? op.b.type : op.d.type;
  const bool moves = op.opcode == uop::Opcode::Load || op.opcode == uop::Opcode::Store;
  const bool uniform = same_type(op.a, type) && same_type(op.b, type);
  if (type == Type::U24 || !(moves || (uniform && has_vector_form(op.opcode, type, target)))) {
    return Chunks::single_lanes(op.lanes);
  }
  Chunks chunks;
  for (u8 lane = 0; lane < op.lanes; lane += chunks.all[chunks.count++].lanes) {
    const unsigned bytes =
        std::min(std::bit_floor((op.lanes - lane) * size_of(type)), target.cpu.vector_bytes());
    chunks.all[chunks.count] =
        bytes < size_of(Kind::V128)
            ? Chunk{lane, 1, Kind::None}
            : Chunk{lane, static_cast<u8>(bytes / size_of(type)), vector_of(bytes)};
  }
  return chunks;
}

Footprints::Footprints(const Region& region, uop::Machine& machine, Bets bets)
    : machine_(machine), bets_(bets) {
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
  return {range, clear && (!stores || (profiled && bets_.plain_stores)) ? u8{0} : hazards};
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
