#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "tools/cc/ir/passes.h"

namespace quintet::cc {
namespace {

// Keeps the blocks in `order`, and no others.
void reorder(Function& function, const std::vector<BlockId>& order) {
  std::vector<BlockId> position(function.blocks.size());
  std::vector<Block> blocks;
  for (const BlockId block : order) {
    position[block] = blocks.size();
    blocks.push_back(std::move(function.blocks[block]));
  }
  for (Block& block : blocks) {
    for (Edge& edge : block.edges) edge.target = position[edge.target];
  }
  function.blocks = std::move(blocks);
}

// Only a goto can reach a block that comes before all of its predecessors.
void order_after_dominators(Function& function) {
  const BlockId exit = function.blocks.size() - 1;
  std::vector<bool> seen(function.blocks.size());
  std::vector<BlockId> order;
  for (std::set<BlockId> ready = {0, exit}; !ready.empty();) {
    const BlockId block = ready.extract(ready.begin()).value();
    seen[block] = true;
    order.push_back(block);
    for (const Edge& edge : function.blocks[block].edges) {
      if (!seen[edge.target]) ready.insert(edge.target);
    }
  }
  reorder(function, order);
}

// Sends all the backward edges to a block through one latch, placed so that loops nest.
void add_latches(Function& function) {
  const BlockId count = function.blocks.size();
  std::map<BlockId, BlockId> last_of;  // by header
  for (BlockId block = 0; block < count; ++block) {
    for (const Edge& edge : function.blocks[block].edges) {
      if (edge.target <= block) last_of[edge.target] = block;
    }
  }
  std::vector<std::vector<BlockId>> latches_after(count);
  for (auto loop = last_of.rbegin(); loop != last_of.rend(); ++loop) {
    const BlockId header = loop->first;
    BlockId& last = loop->second;
    Block latch{.location = function.blocks[last].location};
    for (auto inner = loop.base(); inner != last_of.end() && inner->first <= last; ++inner) {
      last = std::max(last, inner->second);
    }
    const BlockId latch_id = function.blocks.size();
    for (BlockId block = header; block <= last; ++block) {
      for (Edge& edge : function.blocks[block].edges) {
        if (edge.target == header) edge.target = latch_id;
      }
    }
    for (const ValueId phi : function.blocks[header].phis) {
      latch.phis.push_back(function.add(function.values[phi]));
    }
    latch.edges = {{header, latch.phis}};
    function.blocks.push_back(std::move(latch));
    latches_after[last].push_back(latch_id);
  }
  std::vector<BlockId> order;
  for (BlockId block = 0; block < count; ++block) {
    order.push_back(block);
    order.insert(order.end(), latches_after[block].begin(), latches_after[block].end());
  }
  reorder(function, order);
}

class LoopCloser {
 public:
  explicit LoopCloser(Function& function) : function_(function), sources_(function.blocks.size()) {
    home_.resize(function.values.size());
    for (BlockId id = 0; id < function.blocks.size(); ++id) {
      Block& block = function.blocks[id];
      for (Edge& edge : block.edges) sources_[edge.target].push_back({id, &edge});
      for (const ValueId value : block.phis) home_[value] = id;
      for (const ValueId value : block.body) home_[value] = id;
    }
  }

  void find_loops() {
    for (BlockId latch = 0; latch < function_.blocks.size(); ++latch) {
      const std::vector<Edge>& edges = function_.blocks[latch].edges;
      if (edges.empty() || edges[0].target > latch) continue;
      Loop loop{.header = edges[0].target, .latch = latch};
      std::set<BlockId> repeating = {latch};
      for (std::vector<BlockId> work = {latch}; !work.empty();) {
        const BlockId block = work.back();
        work.pop_back();
        for (const Source& source : sources_[block]) {
          if (!loop.contains(source.block)) continue;
          if (repeating.insert(source.block).second) work.push_back(source.block);
        }
      }
      const auto leaves = [&](const Edge& edge) { return !repeating.contains(edge.target); };
      for (const BlockId block : repeating) {
        if (std::ranges::any_of(function_.blocks[block].edges, leaves)) {
          loop.exit_tests.push_back(block);
        }
      }
      function_.loops.push_back(std::move(loop));
    }
  }

  // Gives a value a phi in every block between its definition and a use outside its loop. Most of
  // them are trivial, and go again.
  void add_exit_phis() {
    for (BlockId id = 0; id < function_.blocks.size(); ++id) {
      // Adding phis moves instructions and arguments, so uses are found again to rename them.
      std::map<ValueId, ValueId> renamed;
      for_each_use(function_, function_.blocks[id], [&](ValueId value) {
        if (value < home_.size() && leaves_loop(value, home_[value], id)) renamed[value] = value;
      });
      for (auto& entry : renamed) entry.second = phi_for(entry.first, id);
      for_each_use(function_, function_.blocks[id], [&](ValueId& value) {
        if (const auto found = renamed.find(value); found != renamed.end()) value = found->second;
      });
    }
    while (!unfilled_.empty()) {
      const Unfilled phi = unfilled_.back();
      unfilled_.pop_back();
      for (const Source& source : sources_[phi.block]) {
        const ValueId argument = phi_for(phi.value, source.block);
        source.edge->arguments.resize(function_.blocks[phi.block].phis.size(), kNoValue);
        source.edge->arguments[phi.index] = argument;
      }
    }
  }

  void remove_trivial_phis() {
    replacement_.resize(function_.values.size());
    std::iota(replacement_.begin(), replacement_.end(), 0);
    for (bool changed = true; changed;) {
      changed = false;
      for (BlockId id = 0; id < function_.blocks.size(); ++id) {
        for (size_t i = function_.blocks[id].phis.size(); i-- > 0;) changed |= try_remove(id, i);
      }
    }
    for (Block& block : function_.blocks) {
      for_each_use(function_, block, [&](ValueId& value) { value = resolve(value); });
    }
  }

 private:
  struct Source {
    BlockId block;
    Edge* edge;
  };
  struct Unfilled {
    ValueId value;
    BlockId block;
    size_t index;
  };

  // Whether going from one block to the other leaves a loop that defines the value.
  bool leaves_loop(ValueId value, BlockId from, BlockId to) const {
    if (function_.values[value].opcode == Opcode::Const) return false;
    return std::ranges::any_of(function_.loops, [&](const Loop& loop) {
      return loop.contains(home_[value]) && loop.contains(from) && !loop.contains(to);
    });
  }

  ValueId phi_for(ValueId value, BlockId block) {
    if (block == home_[value]) return value;
    const auto [entry, is_new] = exit_phis_.try_emplace({value, block});
    if (!is_new) return entry->second;
    const Instruction& original = function_.values[value];
    entry->second = function_.add(
        {.opcode = Opcode::Phi, .width = original.width, .location = original.location});
    home_.push_back(block);
    unfilled_.push_back({value, block, function_.blocks[block].phis.size()});
    function_.blocks[block].phis.push_back(entry->second);
    return entry->second;
  }

  ValueId resolve(ValueId value) const {
    while (replacement_[value] != value) value = replacement_[value];
    return value;
  }

  bool try_remove(BlockId block, size_t index) {
    std::vector<ValueId>& phis = function_.blocks[block].phis;
    if (block + 1 == function_.blocks.size()) return false;  // the result
    ValueId only = kNoValue;
    for (const Source& source : sources_[block]) {
      const ValueId argument = resolve(source.edge->arguments[index]);
      if (argument == phis[index]) continue;
      if (only != kNoValue && argument != only) return false;
      if (leaves_loop(argument, source.block, block)) return false;
      only = argument;
    }
    replacement_[phis[index]] = only;
    phis.erase(phis.begin() + index);
    for (const Source& source : sources_[block]) {
      source.edge->arguments.erase(source.edge->arguments.begin() + index);
    }
    return true;
  }

  Function& function_;
  std::vector<std::vector<Source>> sources_;  // the edges into each block
  std::vector<BlockId> home_;                 // the block that defines each value
  std::map<std::pair<ValueId, BlockId>, ValueId> exit_phis_;
  std::vector<Unfilled> unfilled_;
  std::vector<ValueId> replacement_;
};

// Joins a block to the one before it, if nothing else leads there. Inlining leaves many such.
void merge_straight_blocks(Function& function) {
  std::vector<u32> edges_into(function.blocks.size());
  for (const Block& block : function.blocks) {
    for (const Edge& edge : block.edges) ++edges_into[edge.target];
  }
  std::vector<BlockId> order = {0};
  for (BlockId id = 1; id < function.blocks.size(); ++id) {
    Block& before = function.blocks[order.back()];
    Block& block = function.blocks[id];
    if (before.edges.size() != 1 || before.edges[0].target != id || edges_into[id] != 1 ||
        !block.phis.empty() || block.edges.empty()) {
      order.push_back(id);
      continue;
    }
    before.body.insert(before.body.end(), block.body.begin(), block.body.end());
    before.condition = block.condition;
    before.edges = std::move(block.edges);
    before.location = block.location;
  }
  reorder(function, order);
}

// Constants cost nothing inside a loop if they are defined before it.
void hoist_constants(Function& function) {
  std::vector<ValueId> constants;
  for (Block& block : function.blocks) {
    std::erase_if(block.body, [&](ValueId value) {
      if (function.values[value].opcode != Opcode::Const) return false;
      constants.push_back(value);
      return true;
    });
  }
  std::vector<ValueId>& entry = function.blocks[0].body;
  entry.insert(entry.begin(), constants.begin(), constants.end());
}

}  // namespace

void shape_control_flow(Function& function) {
  hoist_constants(function);
  order_after_dominators(function);
  add_latches(function);
  LoopCloser(function).remove_trivial_phis();
  merge_straight_blocks(function);

  LoopCloser closer(function);
  closer.find_loops();
  closer.add_exit_phis();
  closer.remove_trivial_phis();
}

}  // namespace quintet::cc
