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

  // An XOR that the next ANDs do not need waits one more step, where it fills their latency.
  void delay_xors() {
    Vector<u32> needed_by(nodes_.size(), order_.steps.size() - 1);
    for (u32 number = nodes_.size(); number-- > 0;) {
      u32& step = step_of_[number];
      if (nodes_[number].kind == Kind::Xor) step = std::min(step + 1, needed_by[number]);
      for (const u32 operand : nodes_[number].operands) {
        needed_by[operand] = std::min(needed_by[operand], step);
      }
    }
  }

  // Within a step they go by depth, so that neighbours are independent.
  void order_xors() {
    delay_xors();
    Vector<u32> depth(nodes_.size());
    for (u32 number = 0; number < nodes_.size(); ++number) {
      if (nodes_[number].kind != Kind::Xor) continue;
      const u32 step = step_of_[number];
      for (const u32 operand : nodes_[number].operands) {
        const bool fresh = nodes_[operand].kind == Kind::And ? step_of_[operand] + 1 == step
                                                             : step_of_[operand] == step;
        if (fresh) depth[number] = std::max(depth[number], depth[operand] + 1);
      }
      order_.xors.push_back(number);
      ++order_.steps[step].xors;
    }
    sort_by(order_.xors, depth);
    sort_by(order_.xors, step_of_);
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
