#include <algorithm>
#include <numeric>

#include "jit/region/region.h"

namespace quintet::jit {
namespace {

constexpr float kMostTrips = 1000;
constexpr float kLeastFrequency = 1e-12F;
constexpr float kMostFrequency = 1e24F;

// Spreads one run of the first piece over the others (Wu and Larus, MICRO 1994), and gives the
// share that comes back to it.
float spread(Region& region, const Vector<u32>& members) {
  for (const u32 member : members) region.pieces[member].frequency = 0;
  region.pieces[members.front()].frequency = 1;
  float back = 0;
  for (const u32 member : members) {
    Region::Piece& piece = region.pieces[member];
    if (region.heads_loop(member)) piece.frequency *= region.loops[piece.loop].trips;
    piece.frequency = std::clamp(piece.frequency, kLeastFrequency, kMostFrequency);
    for (const Region::Edge& edge : piece.edges) {
      if (edge.piece == members.front()) back += piece.frequency * edge.probability;
      if (edge.piece != Region::kNone && edge.piece > member) {
        region.pieces[edge.piece].frequency += piece.frequency * edge.probability;
      }
    }
  }
  return back;
}

void find_margins(Region& region) {
  for (size_t i = region.pieces.size(); i-- > 0;) {
    Region::Piece& piece = region.pieces[i];
    // The interpreter can take over at any op, and then pays for that op's whole block.
    piece.margin = piece.node->cost;
    for (const Region::Edge& edge : piece.edges) {
      if (edge.piece == Region::kNone) continue;
      const Region::Piece& next = region.pieces[edge.piece];
      const u32 beyond = region.heads_loop(edge.piece) ? next.node->cost : next.margin;
      piece.margin = std::max(piece.margin, piece.cost + beyond);
    }
  }
}

// What is owed at the end of the commonest way into a piece, among back edges or among the others.
i64 owed_on_arrival(const Region& region, u32 to, bool by_back_edge) {
  float best = -1;
  i64 owed = 0;
  for (const u32 from : region.pieces[to].predecessors) {
    const Region::Piece& piece = region.pieces[from];
    for (const Region::Edge& edge : piece.edges) {
      const float flow = piece.frequency * edge.probability;
      if (edge.piece != to || (from >= to) != by_back_edge || flow <= best) continue;
      best = flow;
      owed = piece.owed + piece.cost;
    }
  }
  return owed;
}

}  // namespace

float Region::ops_per_entry() const {
  float ops = 0;
  for (const Piece& piece : pieces) ops += piece.frequency * static_cast<float>(piece.op_count);
  return ops;
}

void weigh(Region& region) {
  for (Region::Loop& loop : region.loops) {
    loop.trips = 1 / std::max(1 - spread(region, loop.pieces), 1 / kMostTrips);
  }
  Vector<u32> all(region.pieces.size());
  std::iota(all.begin(), all.end(), 0);
  spread(region, all);

  // A loop's head keeps its margin out of the register, so that its check is one of sign. The
  // likeliest paths then need no other arithmetic on fuel.
  find_margins(region);
  for (const u32 i : all) {
    Region::Piece& piece = region.pieces[i];
    piece.owed = region.heads_loop(i) ? -i64{piece.margin} : owed_on_arrival(region, i, false);
  }
  for (Region::Loop& loop : region.loops) {
    loop.lap = owed_on_arrival(region, loop.head, true) - region.pieces[loop.head].owed;
  }
}

}  // namespace quintet::jit
