#include "frontends/pcf2/wire_reuse.h"

// Whether a value dies at a gate is as good as random, so neither pass branches on it. `Map` is a
// WireMap, or the array inside one.
namespace quintet::pcf2 {
namespace {

// Between the two passes these flags lie in an op's `detail`, above its truth table.
enum Death : u8 { kFirstDies = 4, kSecondDies, kResultUnused };
constexpr u8 kTableMask = 0xf;

// Marks on each op which of its values are never read again. `changed` starts as zeros, and says
// whether a wire's liveness differs from that after the last op, when only the outputs are live.
template <typename Map>
void mark_deaths(std::span<uop::WireOp> ops, u32 first_output, Map&& changed) {
  const auto was_dead = [&](u32 wire, u32 now_live) {
    const u32 is_output = wire >= first_output ? 1 : 0;
    return std::exchange(changed[wire], now_live ^ is_output) ^ is_output ^ 1;
  };
  for (size_t i = ops.size(); i-- != 0;) {
    uop::WireOp& op = ops[i];
    u32 deaths = was_dead(op.d, 0) << kResultUnused;
    if (op.opcode == uop::WireOpcode::Gate) {
      deaths |= was_dead(op.a, 1) << kFirstDies;
      deaths |= was_dead(op.b, 1) << kSecondDies;
    }
    op.detail |= deaths;
  }
}

template <typename Map>
u32 renumber(std::span<uop::WireOp> ops, u32 used, Map&& shifts) {
  Vector<u32> spare(64);  // a stack of `depth` free wires, with room for two more
  size_t depth = 0;
  for (uop::WireOp& place : ops) {
    uop::WireOp op = place;
    if (depth + 2 > spare.size()) spare.resize(2 * spare.size());
    if (op.opcode == uop::WireOpcode::Gate) {
      spare[depth] = op.a += shifts[op.a];
      depth += op.detail >> kFirstDies & 1;
      spare[depth] = op.b += shifts[op.b];
      depth += op.detail >> kSecondDies & 1;
    }
    if (depth == 0) spare[depth++] = used++;
    const u32 wire = spare[depth - 1];
    depth -= ~op.detail >> kResultUnused & 1;
    shifts[op.d] = wire - op.d;
    op.d = wire;
    op.detail &= kTableMask;
    place = op;
  }
  return used;
}

}  // namespace

u32 reuse_wires(std::span<uop::WireOp> ops, u32 input_count, u32 first_output, WireMap& shifts) {
  const auto run_passes = [&](auto&& map) {
    shifts.clear();
    mark_deaths(ops, first_output, map);
    shifts.clear();
    return renumber(ops, input_count, map);
  };
  return shifts.dense().empty() ? run_passes(shifts) : run_passes(shifts.dense().data());
}

}  // namespace quintet::pcf2
