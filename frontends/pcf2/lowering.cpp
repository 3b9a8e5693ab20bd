#include "frontends/pcf2/lowering.h"

#include <algorithm>

namespace quintet::pcf2 {
namespace {

using uop::Condition;
using uop::Location;
using uop::Opcode;

// Long enough to schedule a whole hash function as one, short enough that garbled tables stream.
constexpr u32 kLongestRun = u32{1} << 18;

constexpr uop::Operand word_constant(u64 value) { return uop::constant(uop::Type::U32, value); }

struct BlockLowering {
  const Circuit& circuit;
  const Layout& layout;
  Location context;  // kInsideCall, or 0
  uop::Builder& builder;

  void lower(u32 first) const {
    if (first == circuit.size()) {
      builder.begin(context | first, 0);
      return builder.trap(kPastTheEnd);
    }
    const auto next_end = std::ranges::lower_bound(circuit.run_ends, first);
    const u32 whole = next_end == circuit.run_ends.end() ? circuit.size() : *next_end + 1;
    const u32 count = std::min({whole - first, builder.room(), kLongestRun});
    const u32 end = first + count;
    const uop::WireOp& last = circuit.code.ops[end - 1];

    // A call, which may trap, is a step of its own. Other transfers share that of their run.
    const u32 in_run = is_control(last, Control::Call) ? count - 1 : count;
    if (in_run != 0) {
      builder.begin(context | first, in_run);
      builder.wires(circuit.code, first, in_run);
    }
    if (last.opcode == uop::WireOpcode::Test) {
      builder.branch(Condition::Ne, layout.condition(), word_constant(0), target(last.d),
                     context | end);
    } else if (is_control(last, Control::InitBase)) {
      move_base(last.d);
      builder.jump(target(last.a));
    } else if (is_control(last, Control::Call)) {
      call(last, context | (end - 1));
    } else if (is_control(last, Control::Return)) {
      leave();
    } else {
      builder.jump(context | end);
    }
  }

  Location target(u32 label) const { return context | circuit.labels[label].target; }
  uop::Builder::Address frame(u32 field) const {
    return {layout.depth(), Layout::kFrameBytes, field * 4};
  }

  void move_base(u32 amount) const {
    builder.compute(Opcode::Add, layout.base(), layout.base(), word_constant(amount));
  }

  void call(const uop::WireOp& op, Location location) const {
    builder.begin(location);
    builder.trap_if(Condition::Ge, layout.depth(), word_constant(layout.most_calls), kCallsTooDeep);
    builder.store(frame(0), word_constant(location + 1));
    builder.store(frame(1), layout.base());
    builder.compute(Opcode::Add, layout.depth(), layout.depth(), word_constant(1));
    move_base(op.d);
    builder.call(target(op.a) | kInsideCall, location + 1);
  }

  void leave() const {
    if (context == kInsideCall) {
      const uop::Operand returns_to = builder.temporary(uop::Type::U32);
      builder.compute(Opcode::Sub, layout.depth(), layout.depth(), word_constant(1));
      builder.load(returns_to, frame(0));
      builder.load(layout.base(), frame(1));
      builder.jump_via({returns_to});
    } else {
      builder.host_call(kNextPass);
      builder.jump(0);
    }
  }
};

}  // namespace

Layout::Layout(const Limits& limits)
    : most_calls(static_cast<u32>(std::min<u64>(limits.call_depth, u64{1} << 26))) {}

void lower_block(const Circuit& circuit, const Layout& layout, Location location,
                 uop::Builder& builder) {
  BlockLowering{circuit, layout, location & kInsideCall, builder}.lower(index_at(location));
}

}  // namespace quintet::pcf2
