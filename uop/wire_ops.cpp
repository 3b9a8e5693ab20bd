#include "uop/wire_ops.h"

#include <fmt/format.h>

#include <algorithm>

#include "uop/secret_domain.h"

namespace quintet::uop {
namespace {

std::string wire_name(u32 offset) { return fmt::format("w{}", static_cast<i32>(offset)); }

std::string wire_names(std::span<const u32> list) {
  std::string text;
  for (const u32 offset : list) text.append(text.empty() ? "" : " ").append(wire_name(offset));
  return "(" + text + ")";
}

bool is_well_formed(const WireOp& op, const WireCode& code) {
  using enum WireOpcode;
  switch (op.opcode) {
    case Gate: return op.detail < 16;
    case Split: return u64{op.d} + op.b <= code.lists.size();
    case Join: return u64{op.a} + op.b <= code.lists.size();
    case Input:
    case InputAt: return op.b <= kWordWires && op.detail <= static_cast<u8>(Party::Bob);
    case Output: return op.b <= kWordWires && op.detail <= static_cast<u8>(Audience::Both);
    default: return true;
  }
}

}  // namespace

std::string to_string(const WireOp& op, const WireCode& code) {
  constexpr std::string_view kParties[] = {"alice", "bob", "both"};
  const std::string d = wire_name(op.d), a = wire_name(op.a), b = wire_name(op.b);
  using enum WireOpcode;
  switch (op.opcode) {
    case Nop: break;
    case Gate: return fmt::format("{} = Gate {:#06b} {}, {}", d, op.detail, a, b);
    case Const: return fmt::format("{} = Const {}", d, op.a);
    case Clear: return fmt::format("{} = Clear x{}", d, op.b);
    case Copy: return fmt::format("{} = Copy {} x{}", d, a, op.b);
    case Load: return fmt::format("{} = Load [{}] x{}", d, a, op.b);
    case Store: return fmt::format("[{}] = Store {} x{}", d, a, op.b);
    case Pointer: return fmt::format("{0} = Pointer {0}", d);
    case Add: return fmt::format("{} = Add {}, {}", d, a, b);
    case Sub: return fmt::format("{} = Sub {}, {}", d, a, b);
    case Mul: return fmt::format("{} = Mul {}, {}", d, a, b);
    case Split: return fmt::format("{} = Split {}", wire_names(code.list(op)), a);
    case Join: return fmt::format("{} = Join {}", d, wire_names(code.list(op)));
    case Test: return fmt::format("Test {}", a);
    case Input: return fmt::format("{} = Input {} [{}] x{}", d, kParties[op.detail], a, op.b);
    case InputAt: return fmt::format("{} = InputAt {} {} x{}", d, kParties[op.detail], op.a, op.b);
    case Output: return fmt::format("Output {} {} x{}", kParties[op.detail], a, op.b);
  }
  return "Nop";
}

bool is_valid_run(const Op& op) {
  if (op.data == nullptr) return false;
  const WireCode& code = wire_code(op);
  if (u64{op.displacement} + op.count > code.ops.size()) return false;
  return std::ranges::all_of(std::span(code.ops).subspan(op.displacement, op.count),
                             [&](const WireOp& each) { return is_well_formed(each, code); });
}

}  // namespace quintet::uop
