#include "uop/verifier.h"

#include <fmt/format.h>

#include "uop/wire_ops.h"

namespace quintet::uop {
namespace {

bool is_integer(Operand operand) { return operand.present() && !is_float(operand.type); }
bool is_unsigned(Operand operand) { return is_integer(operand) && !is_signed(operand.type); }
bool is_index(Operand operand) { return is_unsigned(operand) && size_of(operand.type) <= 4; }
bool is_flag(Operand operand) { return operand.present() && operand.type == Type::U8; }

bool alike(Operand a, Operand b) {
  return a.present() && b.present() && is_float(a.type) == is_float(b.type);
}

bool in_domain(Opcode opcode, Type type) {
  const Domain domain = info(opcode).domain;
  return domain == Domain::Any || (domain == Domain::Float) == is_float(type);
}

bool can_fold(const Op& op) {
  if (op.code >= kOpcodeCount) return false;
  const auto fold = static_cast<Opcode>(op.code);
  return info(fold).form == Form::Binary && fold != Opcode::Math && fold != Opcode::Pow &&
         fold != Opcode::MulComplex && in_domain(fold, op.a.type);
}

bool copy_is_aligned(const Op& op, const Machine& machine) {
  const u32 size = size_of(op.d.type);
  for (const u32 bytes : {op.d.offset(), op.a.offset(), op.source_stride, op.destination_stride}) {
    if (bytes % size != 0 || bytes >= machine.memory_size()) return false;
  }
  return machine.memory_size() % size == 0;
}

bool has_its_operands(const Op& op, const Machine& machine) {
  const bool d = op.d.is_cell();
  switch (info(op.opcode).form) {
    case Form::Unary: return d && alike(op.d, op.a) && in_domain(op.opcode, op.a.type);
    case Form::Binary:
      return d && alike(op.d, op.a) && alike(op.a, op.b) && in_domain(op.opcode, op.a.type) &&
             (op.opcode != Opcode::Math || op.code < kMathFunctionCount);
    case Form::Convert: return d && op.a.present();
    case Form::Compare: return d && is_flag(op.d) && alike(op.a, op.b);
    case Form::Select: return d && alike(op.d, op.a) && alike(op.a, op.b) && is_flag(op.c);
    case Form::Indexed:
      return d && alike(op.d, op.a) && is_integer(op.b) &&
             (op.opcode != Opcode::Reduce || can_fold(op));
    case Form::Load: return d && is_index(op.a) && std::has_single_bit(op.scale) && op.scale <= 8;
    case Form::Store:
      return op.b.present() && is_index(op.a) && std::has_single_bit(op.scale) && op.scale <= 8;
    case Form::Fill: return d && is_integer(op.d) && is_integer(op.a);
    case Form::Copy:
      return d && op.a.is_cell() && op.a.type == op.d.type && copy_is_aligned(op, machine);
    case Form::LoadCell:
    case Form::StoreCell:
      return d && is_integer(op.d) && is_integer(op.a) && is_unsigned(op.b) && op.count > 0 &&
             (op.a.is_cell() || op.opcode == Opcode::StoreCell) &&
             op.cell_array().end <= machine.temporaries().end;
    case Form::CopyBytes: return op.a.type == Type::U64 && op.b.type == Type::U64 && is_index(op.c);
    case Form::Put: return is_integer(op.a) && is_index(op.b);
    case Form::PutData: return op.data != nullptr || op.count == 0 || op.element_size == 0;
    case Form::Get: return d && is_integer(op.d);
    case Form::Wires: return is_valid_run(op);
    case Form::TrapIf: return alike(op.a, op.b);
    case Form::Host:
      return op.opcode == Opcode::HostCall ? !op.d.is_constant()
                                           : !op.d.present() && alike(op.a, op.b);
    case Form::Jump: return op.opcode != Opcode::JumpVia || is_unsigned(op.c);
    case Form::Branch:
      return alike(op.a, op.b) && (op.opcode != Opcode::BranchVia || is_unsigned(op.c));
    case Form::End: return true;
  }
  return false;
}

const char* check_cell(Operand operand, u64 elements, const Machine& machine) {
  if (!operand.is_cell()) return nullptr;
  const u64 end = operand.bits + elements * size_of(operand.type);
  const u32 limit =
      operand.bits < machine.memory_size() ? machine.memory_size() : machine.temporaries().end;
  if (end > limit) return "a cell lies outside the machine";
  const bool on_device =
      (machine.watches({operand.offset(), static_cast<u32>(end)}) & kDevice) != 0;
  return on_device ? "a cell lies on a device" : nullptr;
}

const char* check(const Op& op, const Machine& machine) {
  const Form form = info(op.opcode).form;
  const bool has_lanes = form <= Form::Store || form == Form::TrapIf;
  if (op.lanes < 1 || op.lanes > (has_lanes ? kMaxLanes : 1)) return "wrong number of lanes";
  if (!has_its_operands(op, machine)) return "an operand is missing or of the wrong kind";
  const bool addressed = form == Form::Load || form == Form::Store;
  for (const char* fault :
       {check_cell(op.d, form == Form::Fill ? op.count : op.lanes, machine),
        check_cell(op.a, addressed ? 1 : op.lanes, machine), check_cell(op.b, op.lanes, machine),
        check_cell(op.c, op.lanes, machine)}) {
    if (fault != nullptr) return fault;
  }
  if (form >= Form::Put && form <= Form::Get &&
      (op.buffer.offset < machine.memory_size() ||
       Range::of(op.buffer.limit()).end > machine.temporaries().begin)) {
    return "the buffer is not among the registers";
  }
  return nullptr;
}

}  // namespace

std::string verify(const Block& block, const Machine& machine) {
  if (block.ops.empty()) return "the block is empty";
  for (const Op& op : block.ops) {
    const bool is_last = &op == &block.terminator();
    const char* fault = ends_block(op.opcode) == is_last ? check(op, machine)
                                                         : "only the last op may and must end it";
    if (fault != nullptr) {
      return fmt::format("block @{:x}, op {} ({}): {}", block.location, &op - block.ops.data(),
                         info(op.opcode).name, fault);
    }
  }
  return {};
}

}  // namespace quintet::uop
