#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontends/circuit_header.h"
#include "frontends/format.h"
#include "frontends/pcf2/line_table.h"
#include "frontends/text.h"
#include "uop/wire_ops.h"

namespace quintet::pcf2 {

// What a Nop stands for, in its `detail`. The op's `a` is a label's number, and `d` the amount by
// which the base moves, or a frame's size. A branch is a Test whose `d` is a label's number.
enum class Control : u8 { Label, InitBase, Call, Return };

inline bool is_control(const uop::WireOp& op, Control control) {
  return op.opcode == uop::WireOpcode::Nop && op.detail == static_cast<u8>(control);
}

// Passing a default limit is a fault of the program; passing another is the caller's limit.
constexpr Cause cause_of_excess(ErrorCode code, u64 limit, u64 usual) {
  return {limit == usual ? ErrorKind::Program : ErrorKind::Limit, code};
}

struct Label {
  std::string name;
  u32 target = 0;
};

// A PCF2 program, or a Bristol circuit turned into one: a wire op for each instruction.
class Circuit final : public Program {
 public:
  // Instruction numbers leave a bit free for the lowering.
  static constexpr u32 kMostInstructions = (u32{1} << 31) - 2;
  // Time limits are looked at between runs, so an op on more wires than this ends its run.
  static constexpr u32 kLongOperation = 256;

  explicit Circuit(Text source) : text(std::move(source)) {}

  // `offset` is where in the text the instruction is.
  void append(const uop::WireOp& op, u32 line, size_t offset) {
    if (code.ops.size() == kMostInstructions) throw text.error(offset, "too many instructions");
    if (op.opcode != uop::WireOpcode::Gate && ends_run(op)) run_ends.push_back(size());
    lines.note(size(), line);
    code.ops.push_back(op);
  }
  u32 size() const { return static_cast<u32>(code.ops.size()); }

  // The instruction as PCF2 spells it, whatever the spelling in the file.
  std::string spell(u32 index) const;
  // The line of an instruction; past the last, that of the last.
  u32 line_of(u32 index) const { return lines[index < size() ? index : size() - 1]; }
  Error error_at(u32 index, std::string_view message, Cause cause = ErrorKind::Program) const;

  std::unique_ptr<Instance> instantiate(const Options& options,
                                        const Limits& limits) const override;
  void disassemble(Output& out) const override;
  const CircuitHeader* header() const override { return declared ? &*declared : nullptr; }

  Text text;
  uop::WireCode code;
  LineTable lines;
  Vector<u32> run_ends;  // ascending: the instructions that no run of wire ops goes beyond
  std::vector<Label> labels;
  std::optional<CircuitHeader> declared;  // PCF2 has none

 private:
  static bool ends_run(const uop::WireOp& op);
};

std::shared_ptr<const Circuit> parse_pcf2(Source source);
bool looks_like_pcf2(std::string_view text);

}  // namespace quintet::pcf2
