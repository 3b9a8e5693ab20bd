// A value is live from each of its uses back to its one definition, so each is found by walking up
// from the uses. Most values never leave their block, and cost no walk at all.

#include "jit/backend/liveness.h"

#include <algorithm>

namespace quintet::jit {
namespace {

class Analysis {
 public:
  explicit Analysis(const Function& function)
      : function_(function),
        spans_(function.blocks.size()),

        last_far_use_(function.insts.size(), kNone),
        live_in_(function.blocks.size()),
        live_out_(function.blocks.size()) {
    result_.lifetimes.resize(function.insts.size());
  }

  Liveness run(const Layout& layout) && {
    for (const BlockId id : layout) scan(id);
    result_.positions = position_;
    for (Value value = 0; value < last_far_use_.size(); ++value) {
      if (last_far_use_[value] != kNone) connect(value);
    }
    return std::move(result_);
  }

 private:
  static constexpr u32 kNone = ~u32{0};

  // The last use in a block other than the definition's. Those of one value form a list.
  struct FarUse {
    BlockId block;
    u32 end;
    u32 previous;
  };

  // Until connect(), a value's life in its own block.
  Interval& local(Value value) { return result_.lifetimes[value].only; }

  void define(Value value, float frequency) {
    local(value) = {position_ + 1, position_ + 2};
    result_.lifetimes[value].weight += frequency;
  }

  void use(Value value, BlockId block, float frequency) {
    const Inst& inst = function_[value];
    if (inst.opcode == Opcode::Const || inst.opcode == Opcode::Base) return;
    result_.lifetimes[value].weight += frequency;
    u32& last = last_far_use_[value];
    if (inst.block == block) {
      local(value).end = position_ + 1;
    } else if (last != kNone && far_uses_[last].block == block) {
      far_uses_[last].end = position_ + 1;
    } else {
      far_uses_.push_back({block, position_ + 1, last});
      last = static_cast<u32>(far_uses_.size() - 1);
    }
  }

  void visit(Value value, BlockId block, float frequency) {
    position_ += 2;
    const Inst& inst = function_[value];
    function_.for_each_use(
        inst, [&](Value arg) { use(arg, block, frequency); },
        [&](Value arg) { use(arg, block, 0); });
    if (inst.kind != Kind::None) define(value, frequency);
    if (inst.opcode == Opcode::Call) result_.calls.push_back({position_, value});
  }

  void scan(BlockId id) {
    const Block& block = function_.blocks[id];
    spans_[id].begin = position_;
    for (const Value phi : block.phis) {
      define(phi, 0);
      local(phi).begin = position_;
    }
    for (const Value value : block.code) visit(value, id, block.frequency);
    visit(block.terminator, id, block.frequency);
    if (block.successors[0] != kNoBlock) {
      const Block& successor = function_.blocks[block.successors[0]];
      const size_t edge =
          std::ranges::find(successor.predecessors, id) - successor.predecessors.begin();
      for (const Value phi : successor.phis) {
        use(function_.phi_inputs[function_[phi].number][edge], id, 0);
      }
    }
    position_ += 2;
    spans_[id].end = position_;
  }

  void connect(Value value) {
    Vector<Interval>& intervals = spread_;
    intervals.assign(1, local(value));
    const auto enter = [&](BlockId block) {
      if (std::exchange(live_in_[block], value) != value) pending_.push_back(block);
    };
    for (u32 at = last_far_use_[value]; at != kNone; at = far_uses_[at].previous) {
      intervals.push_back({spans_[far_uses_[at].block].begin, far_uses_[at].end});
      enter(far_uses_[at].block);
    }
    while (!pending_.empty()) {
      const Block& block = function_.blocks[pending_.back()];
      pending_.pop_back();
      for (const BlockId from : block.predecessors) {
        if (std::exchange(live_out_[from], value) == value) continue;
        if (from == function_[value].block) {
          intervals.front().end = spans_[from].end;
        } else {
          intervals.push_back(spans_[from]);
          enter(from);
        }
      }
    }
    std::ranges::sort(intervals, {}, &Interval::begin);
    size_t last = 0;
    for (const Interval& interval : intervals) {
      if (interval.begin > intervals[last].end) intervals[++last] = interval;
      intervals[last].end = std::max(intervals[last].end, interval.end);
    }
    local(value) = intervals.front();
    if (last > 0)
      result_.lifetimes[value].several.assign(intervals.begin(), intervals.begin() + last + 1);
  }

  const Function& function_;
  Liveness result_;
  u32 position_ = 0;
  Vector<Interval> spans_;   // by block
  Vector<Interval> spread_;  // of the value in hand
  Vector<FarUse> far_uses_;
  Vector<u32> last_far_use_;
  Vector<Value> live_in_, live_out_;  // by block: the last value found to be
  Vector<BlockId> pending_;
};

}  // namespace

Liveness analyze_liveness(const Function& function, const Layout& layout) {
  return Analysis(function).run(layout);
}

}  // namespace quintet::jit
