// What an instance says of faults, places and changes.

#include <algorithm>

#include "frontends/pcf2/instance.h"

namespace quintet::pcf2 {

Error CircuitInstance::explain(const uop::Trap& trap) const {
  const u32 index = index_at(trap.location);
  if (trap.code == kPastTheEnd) {
    return circuit_->error_at(index, "the program ran past its last instruction without a RET",
                              ErrorCode::BadJump);
  }
  if (trap.code == kCallsTooDeep) {
    return circuit_->error_at(
        index, fmt::format("calls nest more than {} deep (--max-call-depth)", layout_.most_calls),
        cause_of_excess(ErrorCode::MaxCallDepth, limits_.call_depth, Limits{}.call_depth));
  }

  const std::string wire = fmt::format("wire {} (absolute {})",
                                       static_cast<i32>(trap.a - wires_.registers().base), trap.a);
  const auto fault = [&](const std::string& message, Cause cause) {
    return circuit_->error_at(index, message, cause);
  };
  switch (static_cast<uop::WireFault>(trap.code)) {
    case uop::WireFault::NotKnown:
      return fault(wire + " depends on an input, but this instruction needs a known value",
                   ErrorCode::SecretValue);
    case uop::WireFault::NotABit:
      return fault(fmt::format("{} holds {}, but this instruction needs a bit", wire, trap.b),
                   ErrorCode::BadOperand);
    case uop::WireFault::OutOfRange:
      return fault(fmt::format("absolute wire {} is outside the table of {} (--max-wires)",
                               static_cast<i32>(trap.a), wires_.most_wires()),
                   cause_of_excess(
                       static_cast<i32>(trap.a) < 0 ? ErrorCode::OutOfBounds : ErrorCode::MaxWires,
                       limits_.wires, Limits{}.wires));
    case uop::WireFault::OutOfMemory:
      return fault(fmt::format("a table of {} wires needs more than {} bytes (--max-memory)",
                               trap.a + 1, limits_.memory_bytes),
                   ErrorCode::MaxMemory);
    default:
      return fault(fmt::format("more than {} words of output (--max-events)", limits_.events),
                   ErrorCode::MaxEvents);
  }
}

std::string CircuitInstance::describe(uop::Location location) const {
  return fmt::format("{}:{}", circuit_->text.name(), circuit_->line_of(index_at(location)));
}

std::string CircuitInstance::instruction_at(uop::Location location) const {
  return index_at(location) < circuit_->size() ? circuit_->spell(index_at(location)) : "";
}

std::string CircuitInstance::name_of(uop::Operand cell) const {
  return cell.offset() == layout_.base().offset() ? "base" : "";
}

// A known value, or an unknown bit with a question mark after it.
std::string CircuitInstance::wire_value(u32 wire) const {
  const u8 tag = wires_.tags()[wire];
  if (tag == uop::kNumber) return std::to_string(wires_.numbers()[wire]);
  if (tag == uop::kSecretTag) return "?";
  return fmt::format("{}{}", tag & uop::kOne, (tag & uop::kUnknown) != 0 ? "?" : "");
}

std::string CircuitInstance::outside_changes(uop::Location location) {
  if (index_at(location) >= circuit_->size()) return {};
  const uop::WireOp& op = circuit_->code.ops[index_at(location)];
  const u32 base = wires_.registers().base;
  using enum uop::WireOpcode;
  if (op.opcode == Nop || op.opcode == Test) return {};
  if (op.opcode == Output) {
    const Vector<u32>& words = wires_.outputs(op.detail == 0 ? uop::Party::Alice : uop::Party::Bob);
    return words.empty() ? "" : fmt::format("output {:08x}", words.back());
  }

  u32 first = base + op.d;
  if (op.opcode == Store) {
    first = wires_.tags()[first] == uop::kNumber ? wires_.numbers()[first] : wires_.tags()[first];
  }
  const u32 count = op.opcode == Join ? 1 : op.width();
  std::string text;
  for (u32 i = 0; i < std::min(count, uop::kWordWires); ++i) {
    const u32 wire = op.opcode == Split ? base + circuit_->code.list(op)[i] : first + i;
    if (wire >= wires_.extent()) break;
    if (i == 0) {
      text = fmt::format("wire {}{} =", static_cast<i32>(wire - base), count > 1 ? ".." : "");
    }
    text += " " + wire_value(wire);
  }
  return count > uop::kWordWires ? text + " ..." : text;
}

}  // namespace quintet::pcf2
