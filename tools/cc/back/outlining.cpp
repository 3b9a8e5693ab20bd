#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "tools/cc/back/passes.h"

namespace quintet::cc {
namespace {

using Kind = Op::Kind;

// Straight code runs fastest, so up to this many gates, about 1 MB of text, are left as they are.
constexpr size_t kGatesLeftInline = 20'000;
constexpr size_t kLeastGates = 12;
constexpr size_t kCallCost = 4;  // in the text of as many gates

// A piece with its wires renumbered: first the inputs, then the result of each gate.
struct Pattern {
  u32 inputs = 0;
  std::vector<std::array<u32, 3>> gates;  // table, a, b
  std::vector<u32> outputs;
  friend auto operator<=>(const Pattern&, const Pattern&) = default;
};

struct Usage {
  size_t pieces = 0;
  RoutineId routine = 0;  // once it has one
};

struct Piece {
  RoutineId routine;
  size_t begin;
  size_t end;
  u64 runs;
  std::vector<Wire> inputs;
  std::vector<Wire> outputs;
  std::pair<const Pattern, Usage>* pattern;
};

class Outliner {
 public:
  explicit Outliner(Code& code) : code_(code) {}

  void outline(size_t gates) {
    const size_t original_routines = code_.routines.size();
    for (RoutineId id = 0; id < original_routines; ++id) find_pieces(id);
    std::ranges::stable_sort(pieces_, {}, [](const Piece& piece) {
      return static_cast<double>(piece.runs) / static_cast<double>(piece.end - piece.begin);
    });
    std::vector<std::map<size_t, const Piece*>> chosen(original_routines);
    for (const Piece& piece : pieces_) {
      if (gates <= kGatesLeftInline) break;
      Usage& usage = piece.pattern->second;
      if (usage.pieces < 2) continue;
      if (usage.routine == 0) {
        usage.routine = add_routine(piece.pattern->first);
      } else {
        gates -= piece.end - piece.begin - kCallCost;
      }
      chosen[piece.routine][piece.begin] = &piece;
    }
    for (RoutineId id = 0; id < original_routines; ++id) replace(code_.routines[id], chosen[id]);
  }

 private:
  void find_pieces(RoutineId id) {
    const Routine& routine = code_.routines[id];
    const std::vector<Op>& ops = routine.ops;
    std::vector<size_t> last_read(routine.bundle_of.size());
    for (size_t i = 0; i < ops.size(); ++i) {
      for_each_read(ops[i], [&](Wire wire) { last_read[wire] = i; });
    }
    for (size_t begin = 0, end = 0; begin < ops.size(); begin = std::max(end, begin + 1)) {
      for (end = begin; end < ops.size(); ++end) {
        if (ops[end].kind != Kind::Gate || ops[end].piece != ops[begin].piece) break;
      }
      if (end - begin < kLeastGates) continue;
      Piece piece{id, begin, end, routine.piece_runs[ops[begin].piece]};
      Pattern pattern = describe(piece, last_read);
      piece.pattern = &*patterns_.try_emplace(std::move(pattern)).first;
      ++piece.pattern->second.pieces;
      pieces_.push_back(std::move(piece));
    }
  }

  // Inputs keep the order of their wires, so that each operand takes one copy.
  Pattern describe(Piece& piece, const std::vector<size_t>& last_read) const {
    const auto gates =
        std::span(code_.routines[piece.routine].ops).subspan(piece.begin, piece.end - piece.begin);
    std::set<Wire> inputs;
    for (const Op& gate : gates) inputs.insert({gate.a, gate.b});
    for (const Op& gate : gates) inputs.erase(gate.result.first);
    piece.inputs.assign(inputs.begin(), inputs.end());

    std::map<Wire, u32> numbers;
    for (const Wire wire : inputs) numbers.emplace(wire, numbers.size());
    Pattern pattern{.inputs = static_cast<u32>(inputs.size())};
    for (const Op& gate : gates) {
      pattern.gates.push_back({gate.immediate, numbers[gate.a], numbers[gate.b]});
      const u32 number = numbers.size();
      numbers[gate.result.first] = number;
      if (last_read[gate.result.first] < piece.end) continue;
      pattern.outputs.push_back(number);
      piece.outputs.push_back(gate.result.first);
    }
    return pattern;
  }

  static WireRange copy_together(Routine& routine, std::vector<Op>& ops,
                                 const std::vector<Wire>& wires) {
    const WireRange bundle = routine.add_bundle(wires.size());
    for (u32 i = 0; i < wires.size(); ++i) {
      ops.push_back({.kind = Kind::Copy, .result = {bundle.first + i, 1}, .source = {wires[i], 1}});
    }
    return bundle;
  }

  RoutineId add_routine(const Pattern& pattern) {
    Routine& routine = code_.routines.emplace_back();
    routine.name = "gates";
    routine.ops.push_back({.kind = Kind::Enter, .result = routine.add_bundle(pattern.inputs)});
    for (const auto& [table, a, b] : pattern.gates) {
      routine.ops.push_back({.kind = Kind::Gate,
                             .result = routine.add_bundle(1),
                             .a = a,
                             .b = b,
                             .immediate = table});
    }
    const WireRange results = copy_together(routine, routine.ops, pattern.outputs);
    routine.ops.push_back({.kind = Kind::Return, .source = results});
    return code_.routines.size() - 1;
  }

  static void replace(Routine& routine, const std::map<size_t, const Piece*>& chosen) {
    std::vector<Wire> renamed(routine.bundle_of.size());
    for (Wire wire = 0; wire < renamed.size(); ++wire) renamed[wire] = wire;
    std::vector<Op> ops;
    for (size_t i = 0; i < routine.ops.size();) {
      const auto found = chosen.find(i);
      if (found == chosen.end()) {
        for_each_field(ops.emplace_back(routine.ops[i++]),
                       [&](Wire& wire) { wire = renamed[wire]; });
        continue;
      }
      const Piece& piece = *found->second;
      std::vector<Wire> inputs = piece.inputs;
      for (Wire& wire : inputs) wire = renamed[wire];
      const WireRange arguments = copy_together(routine, ops, inputs);
      const WireRange results = routine.add_bundle(piece.outputs.size());
      for (u32 k = 0; k < results.count; ++k) renamed[piece.outputs[k]] = results.first + k;
      ops.push_back({.kind = Kind::Call,
                     .result = results,
                     .source = arguments,
                     .immediate = piece.pattern->second.routine,
                     .location = routine.ops[i].location});
      i = piece.end;
    }
    routine.ops = std::move(ops);
  }

  Code& code_;
  std::map<Pattern, Usage> patterns_;
  std::vector<Piece> pieces_;
};

}  // namespace

void outline_pieces(Code& code) {
  size_t gates = 0;
  for (const Routine& routine : code.routines) {
    gates += std::ranges::count(routine.ops, Kind::Gate, &Op::kind);
  }
  if (gates > kGatesLeftInline) Outliner(code).outline(gates);
}

}  // namespace quintet::cc
