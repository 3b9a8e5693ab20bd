#include "jit/ir/printer.h"

#include <fmt/ranges.h>

#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

#define QUINTET_ROW(name, effect) #name,
constexpr std::string_view kNames[] = {QUINTET_IR_OPS(QUINTET_ROW)};
#undef QUINTET_ROW
constexpr std::string_view kConds[] = {
    "==", "!=", "<", "!<", "<=", "!<=", "!&", "&", "unordered", "ordered"};

class Printer {
 public:
  explicit Printer(const Function& function) : function_(function) {}

  std::string line(Value value) const {
    const Inst& inst = function_[value];
    std::string text = inst.kind == Kind::None ? "" : name(value) + " = ";
    text += kNames[static_cast<unsigned>(inst.opcode)];
    if (inst.opcode != Opcode::Phi && inst.args[0] != kNoValue) {
      text += fmt::format(".{}", name_of(inst.type));
    }
    if (is_vector(inst.kind)) text += fmt::format("/{}", 8 * size_of(inst.kind));
    return text + " " + arguments(inst);
  }

 private:
  std::string name(Value value) const {
    const Inst& inst = function_[value];
    if (inst.opcode == Opcode::Base) return "base";
    if (inst.opcode != Opcode::Const) return fmt::format("v{}", value);
    if (is_vector(inst.kind)) return fmt::format("constants+{}", inst.number);
    if (inst.kind == Kind::Real) return fmt::format("{:#}", uop::as_real(inst.number));
    return fmt::format("{}", static_cast<i64>(inst.number));
  }

  std::string list(std::span<const Value> values) const {
    std::string text;
    for (const Value value : values) {
      if (value != kNoValue) text += (text.empty() ? "" : ", ") + name(value);
    }
    return text;
  }

  std::string test(const Inst& inst) const {
    return fmt::format("{} {} {}", name(inst.args[0]), kConds[static_cast<unsigned>(inst.cond)],
                       name(inst.args[1]));
  }

  std::string address(const Inst& inst) const {
    const std::string index =
        inst.args[1] == kNoValue ? "" : fmt::format(" + {} * {}", name(inst.args[1]), inst.scale);
    return fmt::format("[{}{} + {:#x}]", name(inst.args[0]), index, static_cast<i64>(inst.number));
  }

  std::string exit(const Inst& inst) const {
    const SideExit& way = function_.exits[inst.number];
    std::string text = fmt::format("exit {}", way.result);
    for (const SideExit::Write& write : way.writes) {
      text += fmt::format(" [{:#x}]={}", write.offset, name(write.value));
      if (write.addend != 0) text += fmt::format("{:+}", write.addend);
    }
    return way.link == kNoValue ? text : text + ", link " + name(way.link);
  }

  std::string arguments(const Inst& inst) const {
    const auto& successors = function_.blocks[inst.block].successors;
    switch (inst.opcode) {
      case Opcode::Phi: return list(function_.phi_inputs[inst.number]);
      case Opcode::Ternary: return fmt::format("{:#x}, {}", inst.number, list(inst.args));
      case Opcode::Compare: return test(inst);
      case Opcode::Select:
        return fmt::format("{} ? {} : {}", test(inst), name(inst.args[2]), name(inst.args[3]));
      case Opcode::Load: return address(inst);
      case Opcode::Store: return address(inst) + ", " + name(inst.args[2]);
      case Opcode::Call: return fmt::format("{:#x}({})", inst.number, list(inst.args));
      case Opcode::Guard: return test(inst) + " -> " + exit(inst);
      case Opcode::Jump: return fmt::format("b{}", successors[0]);
      case Opcode::Branch:
        return fmt::format("{} -> b{}, else b{}", test(inst), successors[0], successors[1]);
      case Opcode::Exit: return "-> " + exit(inst);
      default: return list(inst.args);
    }
  }

  const Function& function_;
};

}  // namespace

void print(const Function& function, const Layout& layout, Output& out) {
  const Printer printer(function);
  for (const BlockId id : layout) {
    const Block& block = function.blocks[id];
    out.print("b{}:  ; {}{:.3g} runs\n", id, block.heads_loop ? "loop, " : "", block.frequency);
    for (const Value value : block.phis) out.print("  {}\n", printer.line(value));
    for (const Value value : block.code) out.print("  {}\n", printer.line(value));
    out.print("  {}\n", printer.line(block.terminator));
  }
}

}  // namespace quintet::jit
