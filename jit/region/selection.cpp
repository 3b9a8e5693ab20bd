// A region grows from its root along the links that the interpreter has made. It leaves out blocks
// found before the root, unless they are called: those belong to loops around it, which are
// compiled, with this region inside them, once they are hot in turn.

#include <algorithm>
#include <map>
#include <unordered_map>

#include "jit/region/region.h"

namespace quintet::jit {
namespace {

using uop::Location;
using uop::Node;
using Way = Region::Edge::Way;

constexpr size_t kMostOps = 3000;
constexpr size_t kMostPieces = 400;
constexpr u32 kDeepestCall = 6;

// Gates have their own compiler.
bool has_gates(const Node& node) {
  return std::ranges::any_of(node.block.ops,
                             [](const uop::Op& op) { return op.opcode == uop::Opcode::Wires; });
}

Vector<Region::Edge> edges_of(const Node& node) {
  const uop::Op& last = node.block.terminator();
  const uop::Form form = info(last.opcode).form;
  Vector<Region::Edge> edges;
  if (form == uop::Form::End) return edges;
  float taken = 1;
  if (form == uop::Form::Branch) {
    const auto runs = static_cast<float>(std::max(node.runs, node.times_taken));
    constexpr float kLeast = 1e-4F;
    taken =
        std::clamp((static_cast<float>(node.times_taken) + 0.5F) / (runs + 1), kLeast, 1 - kLeast);
    edges.push_back({Way::Next, node.next, 1 - taken});
  }
  if (!last.c.present()) edges.push_back({Way::Taken, node.taken, taken});
  float total = 0;
  for (const Node::Target& target : node.targets) total += static_cast<float>(target.times);
  for (const Node::Target& target : node.targets) {
    const float share = static_cast<float>(target.times) / total;
    edges.push_back({Way::Computed, target.node, taken * share, target.offset});
  }
  return edges;
}

class Selector {
 public:
  using Starts = std::unordered_map<Location, Node*>;

  // A block is cut where one of `starts` begins inside it, so that paths join instead of repeating.
  Selector(Node& root, const Starts& starts) : root_(root), starts_(starts) {}

  Region select() && {
    piece_for(root_, 0);
    for (size_t i = 0; i < region_.pieces.size(); ++i) follow(i);
    return std::move(region_);
  }

 private:
  // The calls that are under way. The first stands for none.
  struct Context {
    u32 caller;
    Location returns_to;
    u32 depth;
  };

  Region::Piece cut(Node& node) const {
    const uop::Block& block = node.block;
    for (const uop::Step& step : block.steps) {
      if (starts_.empty()) break;
      const auto start = starts_.find(step.location);
      // Each way round a cycle must cost fuel.
      if (start == starts_.end() || step.instructions_before == 0) continue;
      return {&node, step.first_op, step.instructions_before, {{Way::Onward, start->second, 1}}};
    }
    return {&node, static_cast<u32>(block.ops.size()), block.instructions, edges_of(node)};
  }

  u32 piece_for(Node& node, u32 context) {
    if (context == 0 && node.ordinal < root_.ordinal) return Region::kNone;
    if (const auto known = pieces_.find({&node, context}); known != pieces_.end())
      return known->second;
    if (ops_ > kMostOps || region_.pieces.size() == kMostPieces || has_gates(node))
      return Region::kNone;
    ops_ += region_.pieces.emplace_back(cut(node)).op_count;
    context_of_.push_back(context);
    return pieces_[{&node, context}] = static_cast<u32>(region_.pieces.size() - 1);
  }

  // The call that going to `location` would return from; 0 if none.
  u32 call_returning_to(Location location, u32 context) const {
    while (context != 0 && contexts_[context].returns_to != location)
      context = contexts_[context].caller;
    return context;
  }

  u32 called(u32 caller, Location returns_to) {
    if (contexts_[caller].depth == kDeepestCall || call_returning_to(returns_to, caller) != 0)
      return caller;
    const auto known =
        std::find_if(contexts_.begin() + 1, contexts_.end(), [&](const Context& other) {
          return other.caller == caller && other.returns_to == returns_to;
        });
    if (known != contexts_.end()) return static_cast<u32>(known - contexts_.begin());
    contexts_.push_back({caller, returns_to, contexts_[caller].depth + 1});
    return static_cast<u32>(contexts_.size() - 1);
  }

  // Of all the places that a routine returns to, this copy of it has one.
  void keep_own_return(Vector<Region::Edge>& edges, u32 context) const {
    const auto is_own = [&](const Region::Edge& edge) {
      return edge.way == Way::Computed &&
             edge.node->block.location == contexts_[context].returns_to;
    };
    if (context == 0 || std::ranges::none_of(edges, is_own)) return;
    std::erase_if(edges, [&](const Region::Edge& edge) {
      return edge.way == Way::Computed && !is_own(edge);
    });
    edges.back().probability = edges.size() == 1 ? 1 : 1 - edges.front().probability;
  }

  void follow(size_t index) {
    const u32 context = context_of_[index];
    const uop::Block& block = region_.pieces[index].node->block;
    Vector<Region::Edge> edges = std::move(region_.pieces[index].edges);
    keep_own_return(edges, context);
    for (Region::Edge& edge : edges) {
      if (edge.node == nullptr) continue;
      u32 next = context;
      if (edge.way == Way::Taken && block.terminator().opcode == uop::Opcode::Call) {
        next = called(context, block.next);
      } else if (const u32 call = call_returning_to(edge.node->block.location, context);
                 call != 0) {
        next = contexts_[call].caller;
      }
      edge.piece = piece_for(*edge.node, next);
    }
    region_.pieces[index].edges = std::move(edges);
  }

  Node& root_;
  const Starts& starts_;
  Region region_;
  Vector<Context> contexts_{Context{}};
  Vector<u32> context_of_;  // by piece
  std::map<std::pair<const Node*, u32>, u32> pieces_;
  size_t ops_ = 0;
};

}  // namespace

Region select_region(Node& root) {
  if (has_gates(root))
    throw Declined{Declined::Why::Unsuitable, "its gates are compiled on their own"};
  Selector::Starts starts;
  Region whole_blocks = Selector(root, starts).select();
  for (const Region::Piece& piece : whole_blocks.pieces)
    starts.emplace(piece.node->block.location, piece.node);
  return Selector(root, starts).select();
}

}  // namespace quintet::jit
