#include "uop/builder.h"

#include <stdexcept>

namespace quintet::uop {

Builder::Builder(Machine& machine, Location location, u32 most_instructions)
    : machine_(machine), most_instructions_(most_instructions) {
  block_.location = location;
}

void Builder::begin(Location location, u32 instructions) {
  block_.steps.push_back({location, static_cast<u32>(block_.ops.size()), block_.instructions});
  block_.instructions += instructions;
  temporaries_used_ = 0;
}

Operand Builder::temporary(Type type, unsigned lanes) {
  const u32 offset = temporaries_used_;
  temporaries_used_ += (lanes * size_of(type) + 7) / 8 * 8;
  if (temporaries_used_ > Machine::kTemporaryBytes) throw std::logic_error("too many temporaries");
  return cell(type, machine_.temporaries().begin + offset);
}

Op& Builder::append(Opcode opcode, Operand d, Operand a, Operand b, unsigned lanes) {
  if (empty()) begin(block_.location, 0);
  note_use(d, lanes, kWritten);
  note_use(a, lanes, kRead);
  note_use(b, lanes, kRead);
  Op& op = block_.ops.emplace_back();
  op.opcode = opcode;
  op.lanes = static_cast<u8>(lanes);
  op.step = static_cast<u32>(block_.steps.size() - 1);
  op.d = d;
  op.a = a;
  op.b = b;
  return op;
}

void Builder::note_use(Operand operand, unsigned lanes, u8 watch) {
  if (operand.is_cell() && operand.offset() < machine_.memory_size()) {
    machine_.watch(Range::of(operand, lanes), static_cast<Watch>(watch));
  }
}

void Builder::compute(Opcode opcode, Operand d, Operand a, Operand b, unsigned lanes) {
  append(opcode, d, a, b, lanes);
}

void Builder::move(Operand d, Operand a, unsigned lanes) {
  append(d.type == a.type ? Opcode::Move : Opcode::Convert, d, a, {}, lanes);
}

void Builder::math(MathFunction function, Operand d, Operand a, Operand b, unsigned lanes) {
  append(Opcode::Math, d, a, b.present() ? b : constant(0.0), lanes).code =
      static_cast<u32>(function);
}

void Builder::compare(Condition condition, Operand d, Operand a, Operand b, unsigned lanes) {
  append(Opcode::Compare, d, a, b, lanes).condition = condition;
}

void Builder::select(Operand d, Operand choice, Operand if_set, Operand if_clear, unsigned lanes) {
  note_use(choice, lanes, kRead);
  append(Opcode::Select, d, if_set, if_clear, lanes).c = choice;
}

void Builder::reduce(Opcode fold, Operand d, Operand a, Operand groups, unsigned lanes) {
  append(Opcode::Reduce, d, a, groups, lanes).code = static_cast<u32>(fold);
}

void Builder::load(Operand d, Address from, unsigned lanes) {
  note_use(from.base, 1, kRead);
  Op& op = append(Opcode::Load, d, {}, {}, lanes);
  op.a = from.base.present() ? from.base : constant(Type::U32, 0);
  op.scale = from.scale;
  op.displacement = from.displacement;
}

void Builder::store(Address to, Operand value, unsigned lanes) {
  note_use(to.base, 1, kRead);
  Op& op = append(Opcode::Store, {}, {}, value, lanes);
  op.a = to.base.present() ? to.base : constant(Type::U32, 0);
  op.scale = to.scale;
  op.displacement = to.displacement;
}

void Builder::fill(Operand first, Operand value, u32 count) {
  elements_marked_ += count;
  note_use(first, count, kWritten);
  Op& op = append(Opcode::Fill, {}, value);
  op.d = first;
  op.count = count;
}

void Builder::copy(Operand to, u32 to_stride, Operand from, u32 from_stride, u32 count) {
  elements_marked_ += count;
  Op& op = append(Opcode::Copy);
  op.d = to;
  op.a = from;
  op.count = count;
  op.element_size = size_of(to.type);
  op.destination_stride = to_stride % machine_.memory_size();
  op.source_stride = from_stride % machine_.memory_size();
  machine_.watch(machine_.sweep(from, op.source_stride, count), kRead);
  const Range written = machine_.sweep(to, op.destination_stride, count);
  if (op.destination_stride == op.element_size && written.size() == u64{count} * op.element_size) {
    return machine_.watch(written, kWritten);
  }
  // The bytes that a stride passes over may be code or constants.
  for (u64 i = 0, at = to.offset(); i < count; ++i) {
    note_use(cell(to.type, static_cast<u32>(at)), 1, kWritten);
    at = (at + op.destination_stride) % machine_.memory_size();
  }
}

void Builder::load_cell(Operand d, const CellArray& array, Operand index) {
  Op& op = append(Opcode::LoadCell, d, array.first, index);
  op.count = array.count;
  op.source_stride = array.stride;
  machine_.watch(op.cell_array(), kRead);
}

void Builder::store_cell(const CellArray& array, Operand index, Operand value) {
  Op& op = append(Opcode::StoreCell, array.first, value, index);
  op.count = array.count;
  op.source_stride = array.stride;
  machine_.watch(op.cell_array(), kWritten);
}

void Builder::put(Buffer buffer, Operand value, Operand repeats, u32 trap_code) {
  Op& op = append(Opcode::Put, {}, value, repeats);
  op.buffer = buffer;
  op.code = trap_code;
}

void Builder::put_data(Buffer buffer, const void* data, u32 element_size, u32 stride, u32 count,
                       u32 trap_code) {
  Op& op = append(Opcode::PutData);
  op.buffer = buffer;
  op.data = data;
  op.element_size = element_size;
  op.source_stride = stride;
  op.count = count;
  op.code = trap_code;
}

void Builder::get(Buffer buffer, Operand d, u32 trap_code) {
  Op& op = append(Opcode::Get, d);
  op.buffer = buffer;
  op.code = trap_code;
}

void Builder::copy_bytes(Operand to, Operand from, Operand size) {
  note_use(size, 1, kRead);
  append(Opcode::CopyBytes, {}, to, from).c = size;
}

void Builder::wires(const WireCode& code, u32 first, u32 count) {
  Op& op = append(Opcode::Wires);
  op.data = &code;
  op.displacement = first;
  op.count = count;
}

void Builder::trap_if(Condition condition, Operand a, Operand b, u32 trap_code, unsigned lanes) {
  Op& op = append(Opcode::TrapIf, {}, a, b, lanes);
  op.condition = condition;
  op.code = trap_code;
}

void Builder::host_call(u32 function, Operand d, Operand a, Operand b, Operand c, Effects effects) {
  note_use(c, 1, kRead);
  Op& op = append(Opcode::HostCall, d, a, b);
  op.c = c;
  op.code = function;
  op.effects = effects;
}

void Builder::host_call_if(Condition condition, Operand a, Operand b, u32 function, Operand c,
                           Effects effects) {
  host_call(function, {}, a, b, c, effects);
  block_.ops.back().opcode = Opcode::HostCallIf;
  block_.ops.back().condition = condition;
}

void Builder::aim(Op& op, const Computed& target) {
  note_use(target.offset, 1, kRead);
  op.c = target.offset;
  op.count = target.highest;
  op.code = target.trap_code;
  block_.taken = target.base;
}

void Builder::jump(Location target) {
  append(Opcode::Jump);
  block_.taken = target;
}

void Builder::call(Location target, Location returns_to) {
  append(Opcode::Call);
  block_.taken = target;
  block_.next = returns_to;
}

void Builder::branch(Condition condition, Operand a, Operand b, Location taken, Location next) {
  append(Opcode::Branch, {}, a, b).condition = condition;
  block_.taken = taken;
  block_.next = next;
}

void Builder::jump_via(const Computed& target) { aim(append(Opcode::JumpVia), target); }

void Builder::branch_via(Condition condition, Operand a, Operand b, const Computed& taken,
                         Location next) {
  Op& op = append(Opcode::BranchVia, {}, a, b);
  op.condition = condition;
  aim(op, taken);
  block_.next = next;
}

void Builder::trap(u32 trap_code) { append(Opcode::Trap).code = trap_code; }

void Builder::halt(Location next) {
  append(Opcode::Halt);
  block_.next = next;
}

}  // namespace quintet::uop
