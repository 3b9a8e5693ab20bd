#include "jit/wires/alias_groups.h"

#include <algorithm>
#include <numeric>

namespace quintet::jit::wires {
namespace {

Vector<u32> cells_by_wire(const Trace& trace) {
  Vector<u64> keys(trace.cells.size());
  for (u32 i = 0; i < keys.size(); ++i) keys[i] = u64{trace.cells[i].wire} << 32 | i;
  // Cells are met in nearly ascending order, which a merge sort is quick on.
  std::ranges::stable_sort(keys);
  return {keys.begin(), keys.end()};
}

Vector<AliasGroup> overlapping_accesses(const Trace& trace) {
  const auto first_of = [&](const Access& access) { return trace.numbers[access.pointer].seen; };
  Vector<u32> order(trace.accesses.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](u32 index) { return first_of(trace.accesses[index]); });

  Vector<AliasGroup> clusters;
  for (const u32 index : order) {
    const Access& access = trace.accesses[index];
    const u32 first = first_of(access);
    if (clusters.empty() || first >= clusters.back().first + clusters.back().size) {
      clusters.emplace_back().first = first;
    }
    AliasGroup& cluster = clusters.back();
    cluster.size = std::max(cluster.size, first + access.count - cluster.first);
    cluster.written |= access.writes;
    cluster.pointers.push_back(index);
  }
  for (AliasGroup& cluster : clusters) {
    std::ranges::sort(cluster.pointers);
    for (u32& entry : cluster.pointers) entry = trace.accesses[entry].pointer;
  }
  return clusters;
}

void find_gaps(const Trace& trace, Vector<AliasGroup>& groups) {
  Vector<u32> touched, written;
  for (const u32 index : groups[kFrameGroup].cells) {
    touched.push_back(trace.cells[index].wire);
    if (trace.cells[index].written) written.push_back(trace.cells[index].wire);
  }
  for (AliasGroup& group : std::span(groups).subspan(kFrameGroup + 1)) {
    const Vector<u32>& obstacles = group.written ? touched : written;
    const auto above = std::ranges::lower_bound(obstacles, group.first);
    if (above != obstacles.end()) group.frame_above = *above;
    if (above != obstacles.begin()) group.frame_below = above[-1];
  }
}

std::optional<u32> first_pinned_op(const Trace& trace, const AliasGroup& frame) {
  for (const Access& access : trace.accesses) {
    if (trace.numbers[access.pointer].kind != Number::Kind::Constant &&
        std::ranges::count(frame.pointers, access.pointer) != 0) {
      return access.op;
    }
  }
  return std::nullopt;
}

void place_netlist(Trace& trace, const Vector<AliasGroup>& groups) {
  const auto place_of = [&](const Cell& cell) {
    return uop::Place{cell.group + 1U, uop::slot_of(cell.wire - groups[cell.group].first)};
  };
  for (uop::Netlist::Node& node : trace.netlist.nodes) {
    if (node.kind == uop::Netlist::Kind::Load && node.from.anchor != kScratchAnchor) {
      node.from = place_of(trace.cells[node.from.offset]);
    }
  }
  for (const AliasGroup& group : groups) {
    for (const u32 index : group.cells) {
      const Cell& cell = trace.cells[index];
      if (cell.after.is_secret() && cell.changed()) {
        trace.netlist.store(place_of(cell), uop::Literal{cell.after.code});
      }
    }
  }
}

}  // namespace

Vector<AliasGroup> find_alias_groups(Trace& trace) {
  const Vector<u32> order = cells_by_wire(trace);
  const auto wire_of = [&](u32 index) { return trace.cells[index].wire; };
  Vector<AliasGroup> groups(1);
  for (AliasGroup& cluster : overlapping_accesses(trace)) {
    const auto first = std::ranges::lower_bound(order, cluster.first, {}, wire_of);
    cluster.cells.assign(first, first + cluster.size);
    if (std::ranges::any_of(cluster.cells, [&](u32 i) { return trace.cells[i].in_frame; })) {
      Vector<u32>& pinned = groups[kFrameGroup].pointers;
      pinned.insert(pinned.end(), cluster.pointers.begin(), cluster.pointers.end());
      continue;
    }
    for (const u32 index : cluster.cells) trace.cells[index].group = groups.size();
    groups.push_back(std::move(cluster));
  }

  AliasGroup& frame = groups[kFrameGroup];
  for (const u32 index : order) {
    if (trace.cells[index].group == kFrameGroup) frame.cells.push_back(index);
  }
  if (!frame.cells.empty()) {
    frame.first = wire_of(frame.cells.front());
    frame.size = wire_of(frame.cells.back()) + 1 - frame.first;
  }
  trace.pinned_op = first_pinned_op(trace, frame);
  find_gaps(trace, groups);
  place_netlist(trace, groups);
  return groups;
}

}  // namespace quintet::jit::wires
