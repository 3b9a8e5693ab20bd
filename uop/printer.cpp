#include "uop/printer.h"

#include "uop/arithmetic.h"

#include "uop/wire_ops.h"

namespace quintet::uop {
namespace {

constexpr std::string_view kConditions[] = {"==", "!=", "<", "<=", ">", ">="};

constexpr std::string_view kMathFunctions[kMathFunctionCount] = {
#define QUINTET_ROW(name, function) #function,
    QUINTET_UNARY_MATH(QUINTET_ROW)
#undef QUINTET_ROW
        "atan2",
    "hypot", "whole_log10"};

std::string text(Operand operand) {
  const std::string_view type = name_of(operand.type);
  if (operand.is_cell()) return fmt::format("{}[{:#x}]", type, operand.offset());
  if (is_float(operand.type)) return fmt::format("{}:{}", as_real(operand.bits), type);
  if (is_signed(operand.type)) return fmt::format("{}:{}", static_cast<i64>(operand.bits), type);
  return fmt::format("{}:{}", operand.bits, type);
}

std::string list(std::initializer_list<Operand> operands) {
  std::string all;
  for (const Operand operand : operands) {
    if (operand.present()) all += (all.empty() ? "" : ", ") + text(operand);
  }
  return all;
}

std::string comparison(const Op& op) {
  return fmt::format("{} {} {}", text(op.a), kConditions[static_cast<int>(op.condition)],
                     text(op.b));
}

std::string address(const Op& op) {
  std::string sum = text(op.a);
  if (op.scale != 1) sum += fmt::format(" * {}", op.scale);
  if (op.displacement != 0) sum += fmt::format(" + {:#x}", op.displacement);
  return "memory(" + sum + ")";
}

std::string arguments(const Op& op) {
  switch (op.opcode) {
    case Opcode::Math:
      if (static_cast<MathFunction>(op.code) < MathFunction::Atan2) {
        return fmt::format("{} {}", kMathFunctions[op.code], text(op.a));
      }
      return fmt::format("{} {}", kMathFunctions[op.code], list({op.a, op.b}));
    case Opcode::Reduce:
      return fmt::format("{} {}", info(static_cast<Opcode>(op.code)).name, list({op.a, op.b}));
    case Opcode::Compare:
    case Opcode::Branch: return comparison(op);
    case Opcode::Load: return address(op);
    case Opcode::Store: return address(op) + ", " + text(op.b);
    case Opcode::Fill: return fmt::format("{} times {}", text(op.a), op.count);
    case Opcode::Copy:
      return fmt::format("{} times {}, strides {} and {}", text(op.a), op.count,
                         op.destination_stride, op.source_stride);
    case Opcode::LoadCell:
    case Opcode::StoreCell:
      return fmt::format("{}, cell {} of {}, stride {}", text(op.a), text(op.b), op.count,
                         op.source_stride);
    case Opcode::Put:
      return fmt::format("buffer {:#x}, {} times {}", op.buffer.offset, text(op.a), text(op.b));
    case Opcode::PutData:
      return fmt::format("buffer {:#x}, {} bytes times {}", op.buffer.offset, op.element_size,
                         op.count);
    case Opcode::Get: return fmt::format("buffer {:#x}", op.buffer.offset);
    case Opcode::TrapIf: return fmt::format("{}, code {}", comparison(op), op.code);
    case Opcode::HostCall: return fmt::format("{}({})", op.code, list({op.a, op.b, op.c}));
    case Opcode::HostCallIf:
      return fmt::format("{}, {}({})", comparison(op), op.code, list({op.c}));
    case Opcode::BranchVia: return comparison(op) + ", " + text(op.c);
    case Opcode::Trap: return fmt::format("code {}", op.code);
    default: return list({op.a, op.b, op.c});
  }
}

// A successor may be a place that does not exist, so it is shown as a number.
std::string successors(const Block& block) {
  switch (block.terminator().opcode) {
    case Opcode::Jump: return fmt::format(" -> @{:x}", block.taken);
    case Opcode::Call: return fmt::format(" -> @{:x}, back to @{:x}", block.taken, block.next);
    case Opcode::Branch: return fmt::format(" -> @{:x}, else @{:x}", block.taken, block.next);
    case Opcode::JumpVia: return fmt::format(" -> past @{:x}", block.taken);
    case Opcode::BranchVia:
      return fmt::format(" -> past @{:x}, else @{:x}", block.taken, block.next);
    default: return "";
  }
}

}  // namespace

std::string to_string(const Op& op) {
  std::string line = op.d.present() ? text(op.d) + " = " : "";
  line += info(op.opcode).name;
  if (op.lanes > 1) line += fmt::format("*{}", op.lanes);
  const std::string rest = arguments(op);
  return rest.empty() ? line : line + " " + rest;
}

void print(const Block& block, const Guest& guest, Output& out) {
  out.print("block @{:x}, {} instruction{}\n", block.location, block.instructions,
            block.instructions == 1 ? "" : "s");
  u32 next_step = 0;
  for (const Op& op : block.ops) {
    for (; next_step <= op.step; ++next_step) {
      out.print("  ; {}\n", guest.describe(block.steps[next_step].location));
    }
    out.print("    {}{}\n", to_string(op), ends_block(op.opcode) ? successors(block) : "");
    if (op.opcode != Opcode::Wires) continue;
    const WireCode& code = wire_code(op);
    for (u32 i = 0; i < op.count; ++i) {
      out.print("      {}\n", to_string(code.ops[op.displacement + i], code));
    }
  }
}

}  // namespace quintet::uop
