#include "frontends/pcf2/wire_reuse.h"

namespace quintet::pcf2 {
namespace {

enum Death : u8 { kFirstDies = 1, kSecondDies = 2, kResultUnused = 4 };

// For each op, which of its values are never read again. `live` starts as it is after the last.
Vector<u8> find_deaths(std::span<const uop::WireOp> ops, const uop::WireArray<u8>& live) {
  Vector<u8> deaths(ops.size());
  for (size_t i = ops.size(); i-- != 0;) {
    const uop::WireOp& op = ops[i];
    if (std::exchange(live[op.d], 0) == 0) deaths[i] |= kResultUnused;
    if (op.opcode != uop::WireOpcode::Gate) continue;
    if (std::exchange(live[op.a], 1) == 0) deaths[i] |= kFirstDies;
    if (std::exchange(live[op.b], 1) == 0) deaths[i] |= kSecondDies;
  }
  return deaths;
}

}  // namespace

u32 reuse_wires(std::span<uop::WireOp> ops, u32 wire_count, u32 input_count,
                std::span<u32> results) {
  const uop::WireArray<u8> live(wire_count);
  for (const u32 wire : results) live[wire] = 1;
  const Vector<u8> deaths = find_deaths(ops, live);

  const uop::WireArray<u32> shifts(wire_count);  // from a wire's old number to its new one
  u32 used = input_count;
  Vector<u32> spare;
  for (size_t i = 0; i < ops.size(); ++i) {
    uop::WireOp& op = ops[i];
    if (op.opcode == uop::WireOpcode::Gate) {
      op.a += shifts[op.a];
      op.b += shifts[op.b];
      if ((deaths[i] & kFirstDies) != 0) spare.push_back(op.a);
      if ((deaths[i] & kSecondDies) != 0) spare.push_back(op.b);
    }
    if (spare.empty()) spare.push_back(used++);
    shifts[op.d] = spare.back() - op.d;
    op.d = spare.back();
    if ((deaths[i] & kResultUnused) == 0) spare.pop_back();
  }
  for (u32& wire : results) wire += shifts[wire];
  return used;
}

}  // namespace quintet::pcf2
