// Cuts what selection has found down to what is worth compiling from this root. The rest is
// compiled from roots of its own if it is hot, and linked, so each part of a program is compiled
// about once.

#include <algorithm>
#include <map>
#include <set>

#include "jit/region/selection.h"

namespace quintet::jit {
namespace {

using uop::Node;
using Edge = Region::Edge;
using Piece = Region::Piece;

// Code that is not a loop repeats at most this much of what is compiled already.
constexpr size_t kMostRepeatedWeight = 200;
// Copying mends a few second entries. Computed jumps into more blocks than this are threaded code.
constexpr size_t kMostSecondEntries = 2;

void leave_instead(Edge& edge) {
  edge.piece = Region::kNone;
  edge.is_cold = false;
}

// Keeps the pieces from which control comes back to `head`. False if there are none.
bool keep_loop(Region& region, const Node* head) {
  Vector<u8> kept(region.pieces.size());
  Vector<u32> pending;
  const auto keep_predecessors = [&](const Piece& piece) {
    for (const u32 from : piece.predecessors) {
      if (std::exchange(kept[from], 1) == 0) pending.push_back(from);
    }
  };
  for (const Piece& piece : region.pieces) {
    if (piece.node == head) keep_predecessors(piece);
  }
  if (pending.empty()) return false;
  while (!pending.empty()) {
    const u32 piece = pending.back();
    pending.pop_back();
    keep_predecessors(region.pieces[piece]);
  }
  for (Piece& piece : region.pieces) {
    for (Edge& edge : piece.edges) {
      if (edge.piece != Region::kNone && kept[edge.piece] == 0 &&
          region.pieces[edge.piece].node != head)
        leave_instead(edge);
    }
  }
  return true;
}

// Code that runs once for each entry gains little over a link. It stops at jumps that go many ways
// and at what is compiled already, though a callee is worth a copy for its return.
void keep_new_code(Region& region) {
  size_t repeated = 0;
  Vector<u8> reached(region.pieces.size());
  reached[0] = 1;
  for (u32 from = 0; from < region.pieces.size(); ++from) {
    if (reached[from] == 0) continue;
    Vector<Edge>& edges = region.pieces[from].edges;
    const float jumps =
        !edges.empty() && edges.front().way == Edge::Way::Next ? 1 - edges.front().probability : 1;
    for (Edge& edge : edges) {
      if (edge.way == Edge::Way::Computed && edge.probability < kDominantShare * jumps)
        leave_instead(edge);
      if (edge.piece == Region::kNone || reached[edge.piece] != 0) continue;
      const Piece& to = region.pieces[edge.piece];
      if (to.node->compiled_copies != 0) {
        repeated += weight_of(to.node->block, to.op_count);
        const bool is_root = to.node->entry != nullptr && !is_dispatch_tail(*region.pieces[0].node);
        if (!to.is_called && (is_root || repeated > kMostRepeatedWeight)) {
          leave_instead(edge);
          continue;
        }
      }
      reached[edge.piece] = 1;
    }
  }
}

Region select_region(Node& root, const SelectionRules& rules) {
  Region region{select_pieces(root, rules)};
  order_pieces(region);
  if (!keep_loop(region, rules.dispatcher != nullptr ? rules.dispatcher : &root))
    keep_new_code(region);
  order_pieces(region);
  return region;
}

bool is_threaded(const Region& region) {
  std::set<const Node*> entered;
  for (u32 from = 0; from < region.pieces.size(); ++from) {
    for (const Edge& edge : region.pieces[from].edges) {
      if (edge.way == Edge::Way::Computed && is_second_entry(region.pieces, from, edge))
        entered.insert(edge.node);
    }
  }
  return entered.size() > kMostSecondEntries;
}

Vector<Node*> polymorphic_jumps(const Region& region) {
  Vector<Node*> jumps;
  for (const Piece& piece : region.pieces) {
    if (std::ranges::count(piece.edges, Edge::Way::Computed, &Edge::way) > 1 &&
        std::ranges::find(jumps, piece.node) == jumps.end()) {
      jumps.push_back(piece.node);
    }
  }
  return jumps;
}

// One jump with the targets of all those that have the same base as the first.
std::unique_ptr<Node> make_dispatcher(const Vector<Node*>& jumps, const uop::Machine& machine) {
  auto dispatcher = std::make_unique<Node>();
  uop::Block& block = dispatcher->block;
  block.location = jumps.front()->block.steps.back().location;
  block.taken = jumps.front()->block.taken;
  block.steps.push_back({block.location, 0, 0});
  block.ops.push_back({.opcode = uop::Opcode::JumpVia, .c = machine.jump_cell(), .count = ~u32{0}});
  std::map<u64, Node::Target> targets;
  for (const Node* const jump : jumps) {
    if (jump->block.taken != block.taken) continue;
    for (const Node::Target& target : jump->targets) {
      targets.try_emplace(target.offset, Node::Target{target.offset, target.node})
          .first->second.times += target.times;
      dispatcher->times_taken += target.times;
    }
  }
  for (const auto& entry : targets) dispatcher->targets.push_back(entry.second);
  dispatcher->runs = ~u64{0};
  return dispatcher;
}

}  // namespace

Region plan_region(Node& root, const uop::NodeTable& nodes, const uop::Machine& machine,
                   u64 warm_runs, Optimisations optimisations) {
  SelectionRules rules{&nodes, warm_runs, optimisations};
  Region region = select_region(root, rules);
  if (const Vector<Node*> jumps = polymorphic_jumps(region);
      !jumps.empty() && is_threaded(region)) {
    std::unique_ptr<Node> dispatcher = make_dispatcher(jumps, machine);
    if (dispatcher->targets.size() <= Node::kMostTargets &&
        optimisations.has(Optimisation::SharedDispatch)) {
      rules.dispatcher = dispatcher.get();
    } else {
      for (Node* const jump : jumps) jump->megamorphic = true;
    }
    region = select_region(root, rules);
    region.dispatcher = std::move(dispatcher);
  }
  find_loops(region);
  weigh(region);
  return region;
}

}  // namespace quintet::jit
