// A region grows from its root along the links that the interpreter has made. It leaves out blocks
// older than the root, unless they are called: those belong to loops around it, which are compiled,
// with this region inside them, once they are hot in turn.

#include "jit/region/selection.h"

#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>

#include "jit/ir/declined.h"

namespace quintet::jit {
namespace {

using uop::Location;
using uop::Node;
using Edge = Region::Edge;
using Way = Edge::Way;

constexpr size_t kMostWeight = 3000;
constexpr size_t kMostColdWeight = 120;
constexpr size_t kWarmWeightPerCold = 4;
constexpr size_t kMostPieces = 400;
// Once a loop has closed, the search ends after this many pieces that do not lead back into it.
constexpr size_t kMostPiecesAstray = 48;
constexpr u32 kDeepestCall = 6;
// A callee is copied until its copies, in all regions, weigh this much together.
constexpr size_t kMostWeightOfCopies = 2048;
constexpr size_t kMostTailWeight = 24;

// Gates have their own compiler.
bool has_gates(const Node& node) {
  return std::ranges::any_of(node.block.ops,
                             [](const uop::Op& op) { return op.opcode == uop::Opcode::Wires; });
}

// How a block's last instruction has gone, in all the blocks that end with it.
class Ending {
 public:
  void add(const Node& node) {
    Counts& counts = node.entry != nullptr ? of_roots_ : of_others_;
    counts.runs += static_cast<float>(std::max(node.runs, node.times_taken));
    counts.taken += static_cast<float>(node.times_taken);
    if (taken == nullptr) taken = node.taken;
    if (next == nullptr) next = node.next;
  }

  // A loop's counts stop when it is compiled, while the block that holds its first trip goes on
  // counting. At full weight that block would make every loop seem long.
  float share_taken() const {
    constexpr float kMostWeightBesideRoots = 0.25F;
    const float most = kMostWeightBesideRoots * of_roots_.runs;
    const float weight = most > 0 && of_others_.runs > most ? most / of_others_.runs : 1;
    return (of_roots_.taken + weight * of_others_.taken + 0.5F) /
           (of_roots_.runs + weight * of_others_.runs + 1);
  }

  Node* taken = nullptr;
  Node* next = nullptr;

 private:
  struct Counts {
    float runs = 0;
    float taken = 0;
  };
  Counts of_roots_, of_others_;
};

using EndingKey = std::tuple<Location, Location, Location, uop::Opcode>;
EndingKey ending_of(const uop::Block& block) {
  return {block.steps.back().location, block.taken, block.next, block.terminator().opcode};
}

Vector<Edge> edges_of(const Node& node, const Ending& ending) {
  const uop::Op& last = node.block.terminator();
  const uop::Form form = info(last.opcode).form;
  Vector<Edge> edges;
  if (form == uop::Form::End) return edges;
  float taken = 1;
  if (form == uop::Form::Branch) {
    constexpr float kLeast = 1e-4F;
    taken = std::clamp(ending.share_taken(), kLeast, 1 - kLeast);
    edges.push_back({Way::Next, ending.next, 1 - taken});
  }
  if (!last.c.present()) edges.push_back({Way::Taken, ending.taken, taken});
  for (const Node::Target& target : node.targets) {
    const float share = static_cast<float>(target.times) / static_cast<float>(node.times_taken);
    edges.push_back({Way::Computed, target.node, taken * share, target.offset});
  }
  return edges;
}

// Whether the known targets leave out so many jumps that testing for them would be a waste.
bool has_too_many_targets(const Node& node) {
  u64 known = 0;
  for (const Node::Target& target : node.targets) known += target.times;
  return node.megamorphic || 4 * known < 3 * node.times_taken;
}

bool is_polymorphic(const Node& node) {
  return node.targets.size() > 1 &&
         std::ranges::none_of(node.targets, [&](const Node::Target& target) {
           return static_cast<float>(target.times) >=
                  kDominantShare * static_cast<float>(node.times_taken);
         });
}

class Selector {
 public:
  // What a first search has found.
  struct Survey {
    std::unordered_map<Location, Node*> starts;
    std::map<EndingKey, Ending> endings;
  };

  // A block is cut where another begins inside it, so that paths join instead of repeating.
  Selector(Node& root, const SelectionRules& rules, const Survey& survey)
      : root_(root), rules_(rules), survey_(survey) {}

  Vector<Region::Piece> select() && {
    add_piece(root_, kOutermost, Region::kNone);
    for (u32 index = 0; index < pieces_.size(); ++index) follow(index);
    return std::move(pieces_);
  }

 private:
  // The calls that are under way.
  struct Context {
    u32 caller = 0;
    Location returns_to = 0;
    u32 depth = 0;
    size_t weight = 0;
  };
  // Neither has a call. The second is that of the dispatcher's handlers.
  static constexpr u32 kOutermost = 0;
  static constexpr u32 kDispatched = 1;

  struct Origin {
    u32 context;
    u32 parent;  // the piece that it was first reached from
    bool is_in_loop = false;
  };

  Region::Piece cut(Node& node) const {
    const uop::Block& block = node.block;
    for (const uop::Step& step : block.steps) {
      if (survey_.starts.empty()) break;
      // Each way round a cycle must cost fuel.
      if (step.instructions_before == 0) continue;
      const auto start = survey_.starts.find(step.location);
      if (start == survey_.starts.end()) continue;
      return {&node, step.first_op, step.instructions_before, {{Way::Onward, start->second, 1}}};
    }
    Ending own;
    own.add(node);
    const auto shared = survey_.endings.find(ending_of(block));
    return {&node, static_cast<u32>(block.ops.size()), block.instructions,
            edges_of(node, shared != survey_.endings.end() ? shared->second : own)};
  }

  bool is_cold(const Node& node) const { return node.runs < rules_.warm_runs; }

  u32 add_piece(Node& node, u32 context, u32 parent) {
    const auto index = static_cast<u32>(pieces_.size());
    const size_t weight = weight_of(node.block, pieces_.emplace_back(cut(node)).op_count);
    pieces_.back().is_called = context > kDispatched;
    weight_ += weight;
    contexts_[context].weight += weight;
    if (is_cold(node)) cold_weight_ += weight;
    origins_.push_back({context, parent});
    ++copies_[&node];
    return known_[{&node, context}] = index;
  }

  void take_in(Edge& edge, u32 context, u32 from) {
    Node& node = *edge.node;
    if (const auto known = known_.find({&node, context}); known != known_.end()) {
      edge.piece = known->second;
      return;
    }
    const bool is_older = context == kOutermost && node.ordinal < root_.ordinal;
    if ((is_older && !is_dispatch_tail(root_)) || has_gates(node)) return;
    const size_t weight = weight_of(node.block, node.block.ops.size());
    edge.is_cold =
        is_cold(node) && cold_weight_ + weight > kMostColdWeight + weight_ / kWarmWeightPerCold;
    if (edge.is_cold || weight_ > kMostWeight || pieces_.size() >= most_pieces_) return;
    const size_t copies = node.compiled_copies + copies_[&node];
    if (context > kDispatched && copies > 1 &&
        copies * (contexts_[context].weight + weight) > kMostWeightOfCopies) {
      return;
    }
    edge.piece = add_piece(node, context, from);
  }

  void note_edge(u32 from, u32 to) {
    const Node* const target = pieces_[to].node;
    if (origins_[from].is_in_loop || (target != &root_ && !origins_[to].is_in_loop)) return;
    for (; from != Region::kNone; from = origins_[from].parent) origins_[from].is_in_loop = true;
    most_pieces_ = std::min(pieces_.size() + kMostPiecesAstray, kMostPieces);
  }

  // The call that going to `location` would return from; kOutermost if none.
  u32 call_returning_to(Location location, u32 context) const {
    for (; context > kDispatched; context = contexts_[context].caller) {
      if (contexts_[context].returns_to == location) return context;
    }
    return kOutermost;
  }

  u32 called(u32 caller, Location returns_to) {
    if (!rules_.optimisations.has(Optimisation::Inlining) ||
        contexts_[caller].depth == kDeepestCall ||
        call_returning_to(returns_to, caller) != kOutermost) {
      return caller;
    }
    const auto [entry, is_new] = callees_.try_emplace({caller, returns_to}, contexts_.size());
    if (is_new) contexts_.push_back({caller, returns_to, contexts_[caller].depth + 1});
    return entry->second;
  }

  // Of all the places that a routine returns to, this copy of it has one.
  Node* own_return(const Node& node, u32 context) const {
    if (context <= kDispatched) return nullptr;
    const Location returns_to = contexts_[context].returns_to;
    for (const Node::Target& target : node.targets) {
      if (target.node->block.location == returns_to) return target.node;
    }
    // A routine with many callers has had no room to note them all.
    const u64 offset = returns_to - node.block.taken;
    const bool may_go_there =
        node.targets.size() == Node::kMostTargets && offset <= node.block.terminator().count;
    return may_go_there ? rules_.nodes->find(returns_to) : nullptr;
  }

  void choose_targets(const Node& node, u32 context, Vector<Edge>& edges) const {
    const auto replace_with = [&](std::optional<Edge> only) {
      std::erase_if(edges, [](const Edge& edge) { return edge.way == Way::Computed; });
      if (!only) return;
      only->probability = edges.empty() ? 1 : 1 - edges.front().probability;
      edges.push_back(*only);
    };
    if (!rules_.optimisations.has(Optimisation::InlineCaches)) return replace_with(std::nullopt);
    if (Node* const back = own_return(node, context)) {
      return replace_with(Edge{Way::Computed, back, 1, back->block.location - node.block.taken});
    }
    Node* const dispatcher = rules_.dispatcher;
    if (&node == dispatcher) return;
    if (dispatcher != nullptr && is_polymorphic(node) &&
        node.block.taken == dispatcher->block.taken) {
      return replace_with(Edge{Way::Dispatch, dispatcher, 1});
    }
    if (has_too_many_targets(node)) replace_with(std::nullopt);
  }

  void follow(u32 index) {
    const u32 context = origins_[index].context;
    const Node& node = *pieces_[index].node;
    Vector<Edge> edges = std::move(pieces_[index].edges);
    if (!edges.empty() && edges.back().way == Way::Computed) choose_targets(node, context, edges);
    for (Edge& edge : edges) {
      if (edge.node == nullptr) continue;
      u32 next = context;
      if (edge.way == Way::Dispatch) {
        next = kDispatched;
      } else if (edge.way == Way::Taken && node.block.terminator().opcode == uop::Opcode::Call) {
        next = called(context, node.block.next);
      } else if (const u32 call = call_returning_to(edge.node->block.location, context);
                 call != kOutermost) {
        next = contexts_[call].caller;
      }
      take_in(edge, next, index);
      if (edge.piece != Region::kNone) note_edge(index, edge.piece);
    }
    pieces_[index].edges = std::move(edges);
  }

  Node& root_;
  const SelectionRules& rules_;
  const Survey& survey_;
  Vector<Region::Piece> pieces_;
  Vector<Origin> origins_;  // by piece
  Vector<Context> contexts_{Context{}, Context{}};
  std::map<std::pair<u32, Location>, u32> callees_;
  std::map<std::pair<const Node*, u32>, u32> known_;
  std::unordered_map<const Node*, u32> copies_;
  size_t weight_ = 0;
  size_t cold_weight_ = 0;
  size_t most_pieces_ = kMostPieces;
};

}  // namespace

size_t weight_of(const uop::Block& block, size_t count) {
  size_t weight = 0;
  for (const uop::Op& op : std::span(block.ops).first(count)) {
    const bool divides = op.opcode >= uop::Opcode::Div && op.opcode <= uop::Opcode::Pow;
    weight += divides                            ? 3 * op.lanes
              : op.opcode == uop::Opcode::TrapIf ? op.lanes
                                                 : 1 + op.lanes / 3;
  }
  return weight;
}

bool is_dispatch_tail(const Node& node) {
  size_t weight = 0;
  for (const Node* at = &node; at != nullptr;) {
    weight += weight_of(at->block, at->block.ops.size());
    if (weight > kMostTailWeight) return false;
    if (at->targets.size() == Node::kMostTargets) return has_too_many_targets(*at);
    const bool branches = info(at->block.terminator().opcode).form == uop::Form::Branch;
    at = branches && 2 * at->times_taken < at->runs ? at->next : at->taken;
  }
  return false;
}

Vector<Region::Piece> select_pieces(Node& root, const SelectionRules& rules) {
  if (has_gates(root))
    throw Declined{Declined::Why::Unsuitable, "its gates are compiled on their own"};
  Selector::Survey survey;
  Vector<Region::Piece> whole_blocks = Selector(root, rules, survey).select();
  if (whole_blocks.size() == 1) return whole_blocks;
  for (const Region::Piece& piece : whole_blocks) {
    const uop::Block& block = piece.node->block;
    if (piece.node != rules.dispatcher &&
        survey.starts.emplace(block.location, piece.node).second) {
      survey.endings[ending_of(block)].add(*piece.node);
    }
  }
  return Selector(root, rules, survey).select();
}

}  // namespace quintet::jit
