// ANDs in program order are nearly serial, and an AES takes twenty times longer to finish than to
// start. So they are list-scheduled: each step takes the ready ANDs with the longest chains of ANDs
// behind them. XORs then go where they wait least.

#include "jit/netlist/order.h"

#include <algorithm>
#include <numeric>
#include <queue>

namespace quintet::jit::netlist {
namespace {

using Kind = Graph::Kind;

// A stable counting sort.
void sort_by(Vector<u32>& items, const Vector<u32>& keys) {
  u32 largest = 0;
  for (const u32 item : items) largest = std::max(largest, keys[item]);
  Vector<u32> starts(largest + 2);
  for (const u32 item : items) ++starts[keys[item] + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Vector<u32> sorted(items.size());
  for (const u32 item : items) sorted[starts[keys[item]]++] = item;
  items = std::move(sorted);
}

class Orderer {
 public:
  Orderer(const Graph& graph, Shape shape)
      : nodes_(graph.nodes), shape_(shape), step_of_(nodes_.size()) {}

  Order run() {
    link_users();
    order_ands();
    order_xors();
    return std::move(order_);
  }

 private:
  struct Edge {
    u32 user, next;
  };

  void link_users() {
    first_edge_.resize(nodes_.size());
    missing_.resize(nodes_.size());
    height_.resize(nodes_.size());
    edges_.reserve(2 * nodes_.size());
    edges_.push_back({});  // 0 ends a list
    for (u32 number = nodes_.size(); number-- > 0;) {
      if (nodes_[number].kind == Kind::And) ++height_[number];
      for (const u32 operand : nodes_[number].operands) {
        if (operand <= Graph::kOne) continue;
        height_[operand] = std::max(height_[operand], height_[number]);
        ++missing_[number];
        edges_.push_back({number, first_edge_[operand]});
        first_edge_[operand] = edges_.size() - 1;
      }
    }
  }

  // All operands of the node are known at the start of the current step.
  void make_ready(u32 number) {
    if (nodes_[number].kind == Kind::And) {
      ready_.push(u64{height_[number]} << 32 | ~number);
    } else {
      step_of_[number] = order_.steps.size();
      known_.push_back(number);
    }
  }

  void tell_users() {
    while (!known_.empty()) {
      const u32 number = known_.back();
      known_.pop_back();
      for (u32 edge = first_edge_[number]; edge != 0; edge = edges_[edge].next) {
        if (--missing_[edges_[edge].user] == 0) make_ready(edges_[edge].user);
      }
    }
  }

  void order_ands() {
    for (u32 number = 0; number < nodes_.size(); ++number) {
      if (missing_[number] == 0) make_ready(number);
    }
    for (tell_users(); !ready_.empty(); tell_users()) {
      const u32 greatest_height = ready_.top() >> 32;
      u32 count = 0;
      for (; !ready_.empty() && count < shape_.lanes * shape_.most_groups; ++count) {
        // A group that cannot be filled is not opened for ANDs that can wait.
        const bool can_wait = ready_.top() >> 32 < greatest_height;
        if (can_wait && count % shape_.lanes == 0 && ready_.size() < shape_.lanes) break;
        const u32 number = ~static_cast<u32>(ready_.top());
        ready_.pop();
        step_of_[number] = order_.steps.size();
        order_.ands.push_back(number);
        known_.push_back(number);
      }
      order_.steps.push_back({.ands = count});
    }
    order_.steps.emplace_back();
  }

  // The last step that each XOR could wait for.
  Vector<u32> find_deadlines() const {
    Vector<u32> deadlines(nodes_.size(), order_.steps.size() - 1);
    for (u32 number = nodes_.size(); number-- > 0;) {
      if (nodes_[number].kind == Kind::And) deadlines[number] = step_of_[number];
      for (const u32 operand : nodes_[number].operands) {
        deadlines[operand] = std::min(deadlines[operand], deadlines[number]);
      }
    }
    return deadlines;
  }

  // XORs wait for memory and ANDs for arithmetic, so XORs hide among the ANDs of some step where
  // they can, the most urgent first. Returns for each XOR twice its step, plus one if it is not
  // early.
  Vector<u32> place_xors() {
    const Vector<u32> deadlines = find_deadlines();
    sort_by(order_.xors, step_of_);
    Vector<u32> places(nodes_.size());
    std::priority_queue<u64, Vector<u64>, std::greater<>> waiting;
    auto next = order_.xors.begin();
    for (u32 step = 0; step < order_.steps.size(); ++step) {
      u32 room =
          step == 0 ? 0 : shape_.groups_for(order_.steps[step - 1].ands) * shape_.hidden_xors;
      for (; !waiting.empty() && (room > 0 || waiting.top() >> 32 == step); waiting.pop()) {
        places[static_cast<u32>(waiting.top())] = 2 * step;
        ++order_.steps[step - 1].early;
        room -= room > 0;
      }
      for (; next != order_.xors.end() && step_of_[*next] == step; ++next) {
        if (deadlines[*next] == step) {
          places[*next] = 2 * step + 1;
        } else {
          waiting.push(u64{deadlines[*next]} << 32 | *next);
        }
      }
    }
    return places;
  }

  // Within a place they go by depth, so that neighbours are independent.
  void order_xors() {
    for (u32 number = 0; number < nodes_.size(); ++number) {
      if (nodes_[number].kind == Kind::Xor) order_.xors.push_back(number);
    }
    const Vector<u32> places = place_xors();
    Vector<u32> depths(nodes_.size());
    for (const u32 number : order_.xors) {
      for (const u32 operand : nodes_[number].operands) {
        if (places[operand] != places[number]) continue;
        depths[number] = std::max(depths[number], depths[operand] + 1);
      }
      ++order_.steps[places[number] / 2].xors;
    }
    sort_by(order_.xors, depths);
    sort_by(order_.xors, places);
  }

  const Vector<Graph::Node>& nodes_;
  Shape shape_;
  Order order_;
  Vector<u32> step_of_;
  Vector<u32> height_;   // ANDs on the longest path from a node on, its own included
  Vector<u32> missing_;  // operands that are not known yet
  Vector<u32> first_edge_;
  Vector<Edge> edges_;
  Vector<u32> known_;                            // nodes whose users have yet to be told
  std::priority_queue<u64, Vector<u64>> ready_;  // ANDs, the highest and then the earliest first
};

}  // namespace

Order choose_order(const Graph& graph, Shape shape) { return Orderer(graph, shape).run(); }

}  // namespace quintet::jit::netlist
