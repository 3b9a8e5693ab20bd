#include <algorithm>
#include <map>
#include <numeric>

#include "tools/cc/back/passes.h"

namespace quintet::cc {
namespace {

using Kind = Op::Kind;

// A gate whose result is copied into a bundle writes it there in the first place.
void coalesce_copies(Routine& routine) {
  std::vector<Wire> renamed(routine.bundle_of.size());
  std::iota(renamed.begin(), renamed.end(), 0);
  std::vector<bool> movable(renamed.size());
  std::vector<Wire> recent;  // since the last label: a bundle must not stay open for long
  std::vector<Op> ops;
  for (const Op& op : routine.ops) {
    if (op.kind == Kind::Gate) {
      movable[recent.emplace_back(op.result.first)] = true;
    } else if (op.kind == Kind::Label) {
      for (const Wire wire : recent) movable[wire] = false;
      recent.clear();
    } else if (op.kind == Kind::Copy && movable[op.source.first] &&
               !routine.bundles[routine.bundle_of[op.result.first]].is_variable) {
      renamed[op.source.first] = op.result.first;
      movable[op.source.first] = false;
      continue;
    }
    ops.push_back(op);
  }
  for (Op& op : ops) for_each_field(op, [&](Wire& wire) { wire = renamed[wire]; });
  routine.ops = std::move(ops);
}

struct Lifetime {
  size_t first = ~size_t{0};
  size_t last = 0;
};

// By bundle. One that is set before a loop and read in it lives to the end of the loop.
std::vector<Lifetime> find_lifetimes(Routine& routine) {
  std::vector<Lifetime> lifetimes(routine.bundles.size()), loops;
  std::vector<size_t> labels(routine.label_count, ~size_t{0});
  for (size_t i = 0; i < routine.ops.size(); ++i) {
    Op& op = routine.ops[i];
    if (op.kind == Kind::Label) labels[op.immediate] = i;
    if (op.kind == Kind::Branch && labels[op.immediate] < i) {
      loops.push_back({labels[op.immediate], i});
    }
    for_each_field(op, [&](Wire wire) {
      Lifetime& lifetime = lifetimes[routine.bundle_of[wire]];
      lifetime = {std::min(lifetime.first, i), i};
    });
  }
  for (size_t id = 0; id < lifetimes.size(); ++id) {
    Lifetime& lifetime = lifetimes[id];
    if (lifetime.first > lifetime.last) continue;
    if (routine.bundles[id].is_variable) lifetime = {0, routine.ops.size() - 1};
    for (const Lifetime& loop : loops) {
      if (lifetime.first < loop.first && lifetime.last >= loop.first) {
        lifetime.last = std::max(lifetime.last, loop.last);
      }
    }
  }
  return lifetimes;
}

// A linear scan. The runtime must store every wire that a run of gates leaves behind, so the place
// that was freed last is used first. Arguments and results have the bottom of the frame.
void assign_places(Routine& routine) {
  const std::vector<Lifetime> lifetimes = find_lifetimes(routine);
  std::vector<std::vector<u32>> starting(routine.ops.size()), ending(routine.ops.size());
  const Op& enter = routine.ops.front();
  for (u32 id = 0; id < lifetimes.size(); ++id) {
    if (lifetimes[id].first > lifetimes[id].last) continue;
    if (routine.bundles[id].wires.first == enter.result.first) continue;
    starting[lifetimes[id].first].push_back(id);
    ending[lifetimes[id].last].push_back(id);
  }

  routine.frame_wires = std::max(enter.result.count, routine.ops.back().source.count);
  std::vector<Wire> places(routine.bundles.size());
  std::map<u32, std::vector<Wire>> free_places;  // by size
  for (size_t i = 0; i < routine.ops.size(); ++i) {
    for (const u32 id : starting[i]) {
      const u32 size = routine.bundles[id].wires.count;
      std::vector<Wire>& free = free_places[size];
      if (free.empty()) {
        free.push_back(routine.frame_wires);
        routine.frame_wires += size;
      }
      places[id] = free.back();
      free.pop_back();
    }
    for_each_field(routine.ops[i], [&](Wire& wire) {
      const u32 id = routine.bundle_of[wire];
      wire = places[id] + (wire - routine.bundles[id].wires.first);
    });
    for (const u32 id : ending[i])
      free_places[routine.bundles[id].wires.count].push_back(places[id]);
  }
}

// PCF2 copies from the lowest wire up, so two copies that are adjacent mean the same as one.
void append_copy(std::vector<Op>& ops, Wire to, WireRange from) {
  if (from.count == 0) return;
  if (!ops.empty()) {
    Op& last = ops.back();
    if (last.kind == Kind::Copy && last.result.first + last.result.count == to &&
        last.source.first + last.source.count == from.first) {
      last.result.count = last.source.count += from.count;
      return;
    }
  }
  ops.push_back({.kind = Kind::Copy, .result = {to, from.count}, .source = from});
}

void pass_by_copying(Routine& routine) {
  const Wire top = routine.frame_wires;
  std::vector<Op> ops;
  for (const Op& op : routine.ops) {
    switch (op.kind) {
      case Kind::Enter: break;
      case Kind::Copy: append_copy(ops, op.result.first, op.source); break;
      case Kind::Return:
        append_copy(ops, 0, op.source);
        ops.push_back(op);
        break;
      case Kind::Call:
      case Kind::Input:
      case Kind::Output:
        append_copy(ops, top, op.source);
        ops.push_back(op);
        append_copy(ops, op.result.first,
                    {op.kind == Kind::Input ? top + kWordBits : top, op.result.count});
        break;
      default: ops.push_back(op);
    }
  }
  routine.ops = std::move(ops);
}

}  // namespace

void allocate_wires(Routine& routine) {
  if (routine.ops.empty()) return;
  coalesce_copies(routine);
  assign_places(routine);
  pass_by_copying(routine);
}

}  // namespace quintet::cc
