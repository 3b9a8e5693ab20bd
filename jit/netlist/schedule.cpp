#include "jit/netlist/schedule.h"

#include <algorithm>

#include "jit/netlist/order.h"

namespace quintet::jit::netlist {
namespace {

static_assert(Graph::kZero == Schedule::kZeroCell && Graph::kOne == Schedule::kOneCell);

// Gives each live node a cell. The cell freed last is used first, as it is surely in the cache.
class Cells {
 public:
  Cells(const Graph& graph, u32 cell_bytes)
      : cell_bytes_(cell_bytes), offsets_(graph.nodes.size()), users_(graph.nodes.size()) {
    define(Graph::kZero);
    define(Graph::kOne);
    users_[Graph::kZero] = users_[Graph::kOne] = 1;  // for ever
    for (const u32 node : graph.stored) ++users_[node];
    for (const Graph::Node& node : graph.nodes) {
      for (const u32 operand : node.operands) ++users_[operand];
    }
  }

  u32 count() const { return count_; }
  u32 of(u32 node) const { return offsets_[node]; }

  u32 define(u32 node) {
    if (free_.empty()) free_.push_back(count_++ * cell_bytes_);
    offsets_[node] = free_.back();
    free_.pop_back();
    return offsets_[node];
  }

  void release_if_unused(u32 node) {
    if (users_[node] == 0) free_.push_back(offsets_[node]);
  }

  void release_operands(const Graph::Node& node) {
    for (const u32 operand : node.operands) {
      --users_[operand];
      release_if_unused(operand);
    }
  }

 private:
  u32 cell_bytes_;
  u32 count_ = 0;
  Vector<u32> offsets_;
  Vector<u32> users_;
  Vector<u32> free_;
};

void add_slot(Vector<Schedule::SlotRange>& ranges, uop::Place place) {
  const auto continues = [&](const Schedule::SlotRange& range) {
    return place == uop::Place{range.first.anchor, range.first.offset + range.count};
  };
  if (ranges.empty() || !continues(ranges.back())) ranges.push_back({place, 0});
  ++ranges.back().count;
}

// In the order of their slots, so that neighbours are copied together.
void add_loads(Schedule& schedule, const uop::Netlist& netlist, const Graph& graph, Cells& cells) {
  const auto place_of = [&](u32 number) { return netlist.nodes[graph.nodes[number].origin].from; };
  Vector<u32> loads;
  for (u32 number = 0; number < graph.nodes.size(); ++number) {
    if (graph.nodes[number].kind == Graph::Kind::Load) loads.push_back(number);
  }
  std::ranges::stable_sort(loads, {}, [&](u32 number) {
    return u64{place_of(number).anchor} << 32 | place_of(number).offset;
  });
  for (const u32 number : loads) {
    add_slot(schedule.loads, place_of(number));
    cells.define(number);
  }
}

void add_xors(Schedule& schedule, const Graph& graph, std::span<const u32> numbers, Cells& cells) {
  for (const u32 number : numbers) {
    const auto& [a, b, c] = graph.nodes[number].operands;
    cells.release_operands(graph.nodes[number]);
    schedule.xors.push_back({cells.define(number), cells.of(a), cells.of(b), cells.of(c)});
  }
}

// Nothing takes a cell of these ANDs until the early XORs are done too, so a kernel may run the
// ANDs in any order and those XORs at any time.
void add_ands(Schedule& schedule, const Graph& graph, std::span<const u32> numbers,
              std::span<const u32> early_xors, Cells& cells) {
  for (const u32 number : numbers) {
    const Graph::Node& node = graph.nodes[number];
    schedule.ands.push_back({node.origin << Schedule::And::kTableShift | node.inversions,
                             cells.of(node.operands[0]), cells.of(node.operands[1]),
                             cells.define(number)});
  }
  add_xors(schedule, graph, early_xors, cells);
  for (const u32 number : numbers) {
    cells.release_operands(graph.nodes[number]);
    cells.release_if_unused(number);
  }
}

std::span<const u32> take(std::span<const u32>& from, size_t count) {
  return std::exchange(from, from.subspan(count)).first(count);
}

template <typename T>
size_t bytes_held(const Vector<T>& items) {
  return items.capacity() * sizeof(T);
}

}  // namespace

Schedule make_schedule(const uop::Netlist& netlist, Shape shape) {
  const Graph graph(netlist, shape.inverts);
  const Order order = choose_order(graph, shape);
  Cells cells(graph, shape.cell_bytes);
  Schedule schedule;

  add_loads(schedule, netlist, graph, cells);

  schedule.steps.reserve(order.steps.size());
  schedule.xors.reserve(order.xors.size());
  std::span<const u32> xors = order.xors;
  std::span<const u32> ands = order.ands;
  u32 done_early = 0;
  for (const Order::Step& step : order.steps) {
    add_xors(schedule, graph, take(xors, step.xors - std::exchange(done_early, step.early)), cells);
    add_ands(schedule, graph, take(ands, step.ands), take(xors, step.early), cells);
    while (schedule.ands.size() % shape.lanes != 0) schedule.ands.push_back(schedule.ands.back());
    schedule.steps.push_back({step.xors, shape.groups_for(step.ands), step.early});
  }

  schedule.stored_cells.reserve(netlist.stores.size());
  for (size_t i = 0; i < netlist.stores.size(); ++i) {
    add_slot(schedule.stores, netlist.stores[i].to);
    schedule.stored_cells.push_back(cells.of(graph.stored[i]));
  }
  schedule.cells = cells.count();
  schedule.tables = order.ands.size();
  return schedule;
}

size_t Schedule::footprint() const {
  return sizeof *this + bytes_held(loads) + bytes_held(stores) + bytes_held(stored_cells) +
         bytes_held(steps) + bytes_held(xors) + bytes_held(ands);
}

}  // namespace quintet::jit::netlist
