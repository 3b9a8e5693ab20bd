#include <fmt/format.h>

#include "jit/netlist/schedule.h"

namespace quintet::jit::netlist {

std::string to_string(const Schedule& schedule, Shape shape) {
  const auto cell = [&](u32 offset) {
    const u32 number = offset / shape.cell_bytes;
    return fmt::format("{}{}", number < Schedule::kFirstLoadedCell ? "" : "c", number);
  };
  std::string text;
  u32 loaded = Schedule::kFirstLoadedCell;
  for (const Schedule::SlotRange range : schedule.loads) {
    text += fmt::format("c{} = {} x{}\n", loaded, to_string(range.first), range.count);
    loaded += range.count;
  }

  const Schedule::Xor* next_xor = schedule.xors.data();
  const Schedule::And* next_and = schedule.ands.data();
  u32 early = 0;
  for (const Schedule::Step step : schedule.steps) {
    for (u32 i = 0; i < step.xors; ++i, ++next_xor) {
      text += fmt::format("{} = {} ^ {} ^ {}{}\n", cell(next_xor->out), cell(next_xor->a),
                          cell(next_xor->b), cell(next_xor->c),
                          i < early ? ", among the ANDs above" : "");
    }
    if (step.groups != 0) text += "together:\n";
    for (u32 i = 0; i < step.groups * shape.lanes; ++i, ++next_and) {
      const auto sign = [&](u32 flag) { return (next_and->tag & flag) != 0 ? "~" : ""; };
      text += fmt::format("  {} = {}{} & {}{}, table {}\n", cell(next_and->out),
                          sign(Schedule::And::kInvertA), cell(next_and->a),
                          sign(Schedule::And::kInvertB), cell(next_and->b),
                          next_and->tag >> Schedule::And::kTableShift);
    }
    early = step.early;
  }

  const u32* stored = schedule.stored_cells.data();
  for (const Schedule::SlotRange range : schedule.stores) {
    text += to_string(range.first) + " =";
    for (u32 i = 0; i < range.count; ++i) text += " " + cell(*stored++);
    text += "\n";
  }
  return text;
}

}  // namespace quintet::jit::netlist
