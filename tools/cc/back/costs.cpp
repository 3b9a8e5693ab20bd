#include "tools/cc/back/costs.h"

#include <algorithm>
#include <map>

#include "tools/cc/ir/diagnostic.h"

namespace quintet::cc {
namespace {

using Kind = Op::Kind;

class AndCounter {
 public:
  AndCounter(const Program& program, const Code& code)
      : code_(code), labels_(code.routines.size()), ands_(program.locations.size()) {
    for (RoutineId id = 0; id < labels_.size(); ++id) {
      const Routine& routine = code.routines[id];
      labels_[id].resize(routine.label_count);
      for (size_t i = 0; i < routine.ops.size(); ++i) {
        if (routine.ops[i].kind == Kind::Label) labels_[id][routine.ops[i].immediate] = i;
      }
      largest_frame_ = std::max(largest_frame_, routine.frame_wires);
    }
  }

  // By location.
  std::vector<u64> count() && {
    run(0, code_.memory_wires, 0);
    return std::move(ands_);
  }

 private:
  static constexpr u64 kSecret = u64{1} << 32;

  // What is left of a gate once its public operands are put into its table.
  static u64 fold(const Op& gate, u64 a, u64 b, u64& ands) {
    const auto row = [&](u64 first, u64 second) {
      return gate.immediate >> (first + 2 * second) & 1;
    };
    if (a == kSecret && b == kSecret && gate.a != gate.b) {
      ands += gate.immediate != kXorTable ? 1 : 0;
      return kSecret;
    }
    const u64 on_zeros = row(a & 1, b & 1);
    return on_zeros == row(a != 0, b != 0) ? on_zeros : kSecret;
  }

  void run(RoutineId id, size_t base, LocationId call) {
    const Routine& routine = code_.routines[id];
    // Arguments are put above the frame.
    wires_.resize(std::max(wires_.size(), base + 2 * (largest_frame_ + kWordBits)));
    u64* frame = &wires_[base];
    for (size_t next = 0;;) {
      const Op& op = routine.ops[next++];
      const LocationId location = op.location != 0 ? op.location : call;
      u64* result = op.result.count != 0 ? frame + op.result.first : nullptr;
      switch (op.kind) {
        case Kind::Gate: *result = fold(op, frame[op.a], frame[op.b], ands_[location]); break;
        case Kind::Const: *result = op.immediate; break;
        case Kind::Add: *result = static_cast<u32>(frame[op.a] + frame[op.b]); break;
        case Kind::Multiply: *result = static_cast<u32>(frame[op.a] * frame[op.b]); break;
        case Kind::Split:
          for (u32 i = 0; i < op.result.count; ++i) result[i] = frame[op.a] >> i & 1;
          break;
        case Kind::Join:
          *result = 0;
          for (u32 i = 0; i < op.source.count; ++i) *result |= frame[op.source.first + i] << i;
          break;
        case Kind::Copy:
          for (u32 i = 0; i < op.source.count; ++i) result[i] = frame[op.source.first + i];
          break;
        case Kind::Address: *result = base + op.source.first; break;
        case Kind::Load: std::copy_n(&wires_[frame[op.a]], op.result.count, result); break;
        case Kind::Store:
          std::copy_n(frame + op.source.first, op.source.count, &wires_[frame[op.a]]);
          break;
        case Kind::Branch: next = frame[op.a] != 0 ? labels_[id][op.immediate] : next; break;
        case Kind::Call:
          run(op.immediate, base + routine.frame_wires, location);
          frame = &wires_[base];
          break;
        case Kind::Input:
          std::fill_n(frame + routine.frame_wires + kWordBits, kWordBits, kSecret);
          break;
        case Kind::Return: return;
        default: break;
      }
    }
  }

  const Code& code_;
  std::vector<std::vector<size_t>> labels_;  // by routine
  std::vector<u64> ands_;
  u32 largest_frame_ = 0;
  std::vector<u64> wires_;  // a public number, or kSecret
};

void print_table(const std::map<std::string, u64>& ands, u64 total, std::string_view heading,
                 Output& out) {
  std::vector<std::pair<std::string, u64>> rows(ands.begin(), ands.end());
  std::ranges::stable_sort(rows, std::greater(), &std::pair<std::string, u64>::second);
  out.print("\n{:>14} {:>6}  {}\n", "ANDs", "share", heading);
  for (const auto& [name, count] : rows) {
    const double share = 100 * static_cast<double>(count) / static_cast<double>(total);
    out.print("{:>14} {:>5.1f}%  {}\n", count, share, name);
  }
}

}  // namespace

void print_costs(const Program& program, const Code& code, Output& out) {
  const std::vector<u64> ands = AndCounter(program, code).count();
  std::map<std::string, u64> by_function, by_line;
  u64 total = 0;
  for (LocationId id = 0; id < ands.size(); ++id) {
    if (ands[id] == 0) continue;
    const Location& place = program.locations[id];
    std::string text = source_line(place.file, place.line);
    text.erase(0, text.find_first_not_of(" \t"));
    total += ands[id];
    by_function[place.function] += ands[id];
    by_line[fmt::format("{}:{}: {}", place.file, place.line, text)] += ands[id];
  }
  out.print("{} ANDs\n", total);
  if (total == 0) return;
  print_table(by_function, total, "function, without those that it calls", out);
  print_table(by_line, total, "line", out);
}

}  // namespace quintet::cc
