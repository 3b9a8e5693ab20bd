#include "tools/cc/back/unrolling.h"

namespace quintet::cc {
namespace {

// In gates.
constexpr u64 kLeastWork = 1'000'000;
constexpr u64 kLargestLoop = 6'000;
constexpr u64 kMostGrowth = 20'000;
constexpr u64 kMostTurns = 32;

// Nothing if the instruction ends a run of gates by itself.
std::optional<u64> estimate_gates(const Facts& facts, const Specialisation& copy, ValueId id) {
  const Instruction& instruction = copy.function->values[id];
  const u64 bits = copy.values[id].is_public() ? 0 : std::popcount(copy.values[id].varying());
  switch (instruction.opcode) {
    case Opcode::Call:
    case Opcode::Input:
    case Opcode::Output: return std::nullopt;
    case Opcode::Load:
    case Opcode::Store:
    case Opcode::Fetch:
    case Opcode::Put: {
      const Access& access = facts.accesses[copy.links[id]];
      if (access.mode != Access::Mode::Direct || access.strays) return std::nullopt;
      return 4 + (access.merges ? 3 * 8 * instruction.size : 0);
    }
    case Opcode::Resize:
    case Opcode::SignExtend: return 0;
    case Opcode::Mul:
    case Opcode::UDiv:
    case Opcode::SDiv:
    case Opcode::URem:
    case Opcode::SRem: return 1 + 4 * bits * bits;
    case Opcode::Equal:
    case Opcode::ULess:
    case Opcode::SLess: return 1 + 4 * bits * std::popcount(copy.values[instruction.a].varying());
    default: return 1 + 3 * bits;
  }
}

bool leads_only_to(const EdgeFacts& edge, BlockId block) {
  return edge.next.size() == 1 && edge.next[0] == block;
}

// The gates of one turn, if every turn runs the same blocks in order.
std::optional<u64> straight_gates(const Facts& facts, const Specialisation& copy, const Loop& loop,
                                  size_t exit) {
  u64 gates = 0;
  BlockId following = loop.header;
  for (BlockId id = loop.latch + 1; id-- > loop.header;) {
    const BlockFacts& block = copy.blocks[id];
    if (block.runs == 0) continue;
    if (id != loop.header && block.runs != copy.blocks[loop.latch].runs) return std::nullopt;
    for (size_t i = 0; i < 2; ++i) {
      const EdgeFacts& edge = block.edges[i];
      if (edge.first && edge.later) return std::nullopt;
      if (edge.next.empty() || (id == loop.header && i == exit)) continue;
      if (!leads_only_to(edge, following)) return std::nullopt;
    }
    const bool goes_both_ways = !block.edges[0].next.empty() && !block.edges[1].next.empty();
    if (goes_both_ways && id != loop.header) return std::nullopt;
    for (const ValueId value : copy.function->blocks[id].body) {
      const std::optional<u64> more = estimate_gates(facts, copy, value);
      if (!more) return std::nullopt;
      gates += *more;
    }
    following = id;
  }
  return gates;
}

}  // namespace

Unrolling::Unrolling(const Facts& facts) {
  struct Candidate {
    std::pair<u32, BlockId> place;
    Plan plan;
    u64 gates;
    u64 work;
  };
  std::vector<Candidate> candidates;
  for (const Specialisation& copy : facts.specialisations) {
    for (const Loop& loop : copy.function->loops) {
      const std::vector<Edge>& edges = copy.function->blocks[loop.header].edges;
      if (edges.size() != 2 || copy.secret_branches[loop.header] != 0) continue;
      const size_t exit = loop.contains(edges[0].target) ? 1 : 0;
      const BlockFacts& header = copy.blocks[loop.header];
      const EdgeFacts& leaving = header.edges[exit];
      const u64 period = leaving.period;
      if (period < 2 || period > kMostTurns + 1 || leaving.next.front() <= loop.latch) continue;
      if (copy.blocks[loop.latch].runs * period != header.runs * (period - 1)) continue;
      const std::optional<u64> gates = straight_gates(facts, copy, loop, exit);
      if (!gates) continue;
      candidates.push_back({{copy.number, loop.header},
                            {loop.latch, exit, period - 1},
                            *gates * (period - 1),
                            *gates * header.runs});
    }
  }
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::work);
  u64 room = kMostGrowth;
  for (const Candidate& candidate : candidates) {
    if (candidate.work < kLeastWork || candidate.gates > std::min(kLargestLoop, room)) continue;
    room -= candidate.gates;
    plans_[candidate.place] = candidate.plan;
  }
}

}  // namespace quintet::cc
