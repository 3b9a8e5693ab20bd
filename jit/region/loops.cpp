#include <algorithm>
#include <optional>

#include "jit/region/region.h"

namespace quintet::jit {
namespace {

using Piece = Region::Piece;
constexpr u32 kNone = Region::kNone;
constexpr unsigned kMostSplits = 8;
constexpr size_t kMostOpsToCopy = 600;

// Into reverse postorder, without what cannot be reached.
void reorder(Vector<Piece>& pieces) {
  Vector<u32> finished;
  Vector<u32> number(pieces.size(), kNone);
  Vector<std::pair<u32, size_t>> path{{0, 0}};
  number[0] = 0;
  while (!path.empty()) {
    const u32 piece = path.back().first;
    if (path.back().second == pieces[piece].edges.size()) {
      finished.push_back(piece);
      path.pop_back();
      continue;
    }
    const u32 next = pieces[piece].edges[path.back().second++].piece;
    if (next != kNone && std::exchange(number[next], 0) == kNone) path.emplace_back(next, 0);
  }
  Vector<Piece> ordered;
  for (size_t i = finished.size(); i-- > 0;) {
    number[finished[i]] = static_cast<u32>(ordered.size());
    ordered.emplace_back(std::move(pieces[finished[i]])).predecessors.clear();
  }
  for (u32 i = 0; i < ordered.size(); ++i) {
    for (Region::Edge& edge : ordered[i].edges) {
      if (edge.piece == kNone) continue;
      edge.piece = number[edge.piece];
      ordered[edge.piece].predecessors.push_back(i);
    }
  }
  pieces = std::move(ordered);
}

// Cooper, Harvey and Kennedy's iteration.
void find_dominators(Vector<Piece>& pieces) {
  for (Piece& piece : pieces) piece.dominator = kNone;
  pieces[0].dominator = 0;
  for (bool changed = true; std::exchange(changed, false);) {
    for (size_t i = 1; i < pieces.size(); ++i) {
      u32 common = pieces[i].predecessors.front();
      for (u32 other : pieces[i].predecessors) {
        if (pieces[other].dominator == kNone) continue;
        while (common != other) {
          u32& later = common > other ? common : other;
          later = pieces[later].dominator;
        }
      }
      changed |= std::exchange(pieces[i].dominator, common) != common;
    }
  }
}

bool dominates(const Vector<Piece>& pieces, u32 first, u32 second) {
  while (second > first) second = pieces[second].dominator;
  return first == second;
}

// The edge goes back into a cycle that can be entered in two places. It is given its own copy of
// the cycle, up to where that meets the pieces that dominate the edge.
bool split(Vector<Piece>& pieces, u32 from, size_t edge) {
  const u32 entry = pieces[from].edges[edge].piece;
  Vector<u32> copy_of(pieces.size(), kNone);
  Vector<u32> originals{entry};
  copy_of[entry] = static_cast<u32>(pieces.size());
  size_t ops = 0;
  for (size_t i = 0; i < originals.size(); ++i) {
    ops += pieces[originals[i]].op_count;
    for (const Region::Edge& onward : pieces[originals[i]].edges) {
      const u32 next = onward.piece;
      if (next > from || copy_of[next] != kNone || dominates(pieces, next, from)) continue;
      copy_of[next] = static_cast<u32>(pieces.size() + originals.size());
      originals.push_back(next);
    }
  }
  if (ops > kMostOpsToCopy) return false;
  for (const u32 original : originals) {
    Piece copy = pieces[original];
    for (Region::Edge& onward : copy.edges) {
      if (onward.piece != kNone && copy_of[onward.piece] != kNone)
        onward.piece = copy_of[onward.piece];
    }
    pieces.push_back(std::move(copy));
  }
  pieces[from].edges[edge].piece = copy_of[entry];
  return true;
}

// False once there is nothing to mend. An edge that cannot be given a copy leaves the region.
bool mend_second_entry(Vector<Piece>& pieces, bool may_split) {
  bool mended = false;
  for (u32 from = 0; from < pieces.size(); ++from) {
    for (size_t edge = 0; edge < pieces[from].edges.size(); ++edge) {
      if (!is_second_entry(pieces, from, pieces[from].edges[edge])) continue;
      if (may_split && split(pieces, from, edge)) return true;
      pieces[from].edges[edge].piece = kNone;
      mended = true;
    }
  }
  return mended;
}

void add_loop(Region& region, u32 head) {
  const auto index = static_cast<u32>(region.loops.size());
  Vector<u32> members{head};
  Vector<u8> inside(region.pieces.size());
  inside[head] = 1;
  for (size_t i = 0; i < members.size(); ++i) {
    for (const u32 from : region.pieces[members[i]].predecessors) {
      if (from > head && std::exchange(inside[from], 1) == 0) members.push_back(from);
    }
  }
  std::ranges::sort(members);
  for (const u32 member : members) {
    u32& loop = region.pieces[member].loop;
    if (loop == kNone) {
      loop = index;
    } else if (region.loops[loop].parent == kNone) {
      region.loops[loop].parent = index;
    }
  }
  region.loops.push_back({head, kNone, std::move(members)});
}

}  // namespace

void order_pieces(Region& region) {
  reorder(region.pieces);
  find_dominators(region.pieces);
}

bool is_second_entry(const Vector<Piece>& pieces, u32 from, const Region::Edge& edge) {
  return edge.piece <= from && !dominates(pieces, edge.piece, from);
}

void find_loops(Region& region) {
  unsigned round = 0;
  do {
    order_pieces(region);
  } while (mend_second_entry(region.pieces, round++ < kMostSplits));

  for (auto head = static_cast<u32>(region.pieces.size()); head-- > 0;) {
    const Vector<u32>& from = region.pieces[head].predecessors;
    if (!from.empty() && from.back() >= head) add_loop(region, head);
  }
}

}  // namespace quintet::jit
