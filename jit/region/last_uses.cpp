#include "jit/region/last_uses.h"

#include <algorithm>

namespace quintet::jit {

LastUses::LastUses(const Region& region) {
  for (u32 piece = 0; piece < region.pieces.size(); ++piece) {
    for (const uop::Op& op :
         std::span(region.pieces[piece].node->block.ops).first(region.pieces[piece].op_count)) {
      const uop::Form form = info(op.opcode).form;
      const bool has_buffer = form >= uop::Form::Put && form <= uop::Form::Get;
      for (const uop::Operand& operand :
           {op.d, op.a, op.b, op.c, has_buffer ? op.buffer.cursor() : uop::Operand{},
            has_buffer ? op.buffer.limit() : uop::Operand{}}) {
        if (operand.is_cell()) uses_.push_back({uop::Range::of(operand, op.lanes), piece});
      }
    }
  }
  const auto key = [](const Use& use) { return u64{use.range.begin} << 32 | use.range.end; };
  std::ranges::sort(uses_, [&](const Use& a, const Use& b) {
    return key(a) != key(b) ? key(a) < key(b) : a.piece > b.piece;
  });
  const auto same = [](const Use& a, const Use& b) { return a.range == b.range; };
  uses_.erase(std::unique(uses_.begin(), uses_.end(), same), uses_.end());
}

bool LastUses::is_used_from(u32 piece, uop::Range range) const {
  constexpr u32 kLargestCell = uop::kMaxLanes * sizeof(u64);
  const u32 earliest = range.begin - std::min(range.begin, kLargestCell);
  auto use =
      std::ranges::lower_bound(uses_, earliest, {}, [](const Use& one) { return one.range.begin; });
  for (; use != uses_.end() && use->range.begin < range.end; ++use) {
    if (use->piece >= piece && use->range.overlaps(range)) return true;
  }
  return false;
}

}  // namespace quintet::jit
