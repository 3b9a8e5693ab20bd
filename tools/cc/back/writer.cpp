#include "tools/cc/back/writer.h"

#include <algorithm>
#include <cctype>

namespace quintet::cc {
namespace {

using Kind = Op::Kind;

std::string label_of(const Code& code, RoutineId id) {
  if (id == 0) return "main";
  std::string name = code.routines[id].name.substr(0, 64);
  std::ranges::replace_if(
      name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return fmt::format("{}_{}", name, id);
}

std::string list_of(WireRange wires) {
  std::string text;
  for_each_wire(wires, [&](Wire wire) { text += std::to_string(wire) + ' '; });
  text.pop_back();
  return text;
}

void write_op(const Code& code, const Routine& routine, u32 first_label, const Op& op,
              Output& out) {
  const Wire d = op.result.first;
  const std::string_view party = static_cast<Party>(op.immediate) == Party::Alice ? "alice" : "bob";
  const u32 above_argument = routine.frame_wires + kWordBits;
  switch (op.kind) {
    case Kind::Gate:
      return out.print("(GATE :DEST {} :OP1 {} :OP2 {} :TRUTH-TABLE #*{}{}{}{} )\n", d, op.a, op.b,
                       op.immediate & 1, op.immediate >> 1 & 1, op.immediate >> 2 & 1,
                       op.immediate >> 3);
    case Kind::Const: return out.print("(CONST :DEST {} :OP1 {} )\n", d, op.immediate);
    case Kind::Add: return out.print("(ADD :DEST {} :OP1 {} :OP2 {} )\n", d, op.a, op.b);
    case Kind::Multiply: return out.print("(MUL :DEST {} :OP1 {} :OP2 {} )\n", d, op.a, op.b);
    case Kind::Split: return out.print("(BITS :DEST ({}) :OP1 {} )\n", list_of(op.result), op.a);
    case Kind::Join: return out.print("(JOIN :DEST {} :OP1 ({}) )\n", d, list_of(op.source));
    case Kind::Copy:
      return out.print("(COPY :DEST {} :OP1 {} :OP2 {} )\n", d, op.source.first, op.source.count);
    case Kind::Address:
      return out.print("(CONST :DEST {0} :OP1 {1} )\n(MKPTR :DEST {0} )\n", d, op.source.first);
    case Kind::Load:
      return out.print("(COPY-INDIR :DEST {} :OP1 {} :OP2 {} )\n", d, op.a, op.result.count);
    case Kind::Store:
      return out.print("(INDIR-COPY :DEST {} :OP1 {} :OP2 {} )\n", op.a, op.source.first,
                       op.source.count);
    case Kind::Label: return out.print("(LABEL :STR \"${}\" )\n", first_label + op.immediate);
    case Kind::Branch:
      return out.print("(BRANCH :CND {} :TARG \"${}\" )\n", op.a, first_label + op.immediate);
    case Kind::Enter: return;
    case Kind::Return: return out.print("(RET :VALUE {} )\n", routine.frame_wires);
    case Kind::Call:
      return out.print("(CALL :NEWBASE {} :FNAME \"{}\" )\n", routine.frame_wires,
                       label_of(code, op.immediate));
    case Kind::Input:
      return out.print("(CALL :NEWBASE {} :FNAME \"{}\" )\n", above_argument, party);
    case Kind::Output:
      return out.print("(CALL :NEWBASE {} :FNAME \"output_{}\" )\n", above_argument, party);
  }
}

}  // namespace

void write_pcf2(const Code& code, Output& out) {
  out.print("(LABEL :STR \"pcfentry\" )\n(INITBASE :BASE {} )\n", code.memory_wires);
  u32 first_label = 0;
  for (RoutineId id = 0; id < code.routines.size(); ++id) {
    const Routine& routine = code.routines[id];
    if (routine.ops.empty()) continue;
    out.print("(LABEL :STR \"{}\" )\n", label_of(code, id));
    for (const Op& op : routine.ops) write_op(code, routine, first_label, op, out);
    first_label += routine.label_count;
  }
}

}  // namespace quintet::cc
