#include "frontends/ksasm/lowering/lower.h"

#include "frontends/ksasm/lowering/step.h"

namespace quintet::ksasm {
namespace {

// Glue for an instruction that may change: see kFetched.
void fetch_at_run_time(uop::Machine& machine, u32 address, uop::Builder& ir) {
  ir.begin(address, 0);
  if (is_plain_memory(machine, address, kInstructionBytes)) {
    ir.move(kFetchedWord, cell(Type::U64, address));
  } else {
    ir.load(kFetchedWord, {constant(Type::U24, address)});
  }
  const Operand shape = ir.temporary(Type::U64);
  ir.compute(Opcode::Shr, shape, kFetchedWord, constant(Type::U64, kShapeShift));
  ir.jump_via({shape, fetched_at(address)});
}

void lower_step(Step& step) {
  const Instruction& in = step.in;
  if (!is_assigned(in.operation)) {
    return step.ir.trap(kUnassignedOpcode + static_cast<u32>(in.operation));
  }
  step.resolve_operands();
  if (in.operation >= Operation::Jump) return lower_control(step);
  if (in.type_a == DataType::C128) return lower_complex(step);
  lower_real(step);
}

}  // namespace

void lower_block(uop::Machine& machine, uop::Location location, const Devices& devices,
                 uop::Builder& builder) {
  while (!builder.finished()) {
    if (builder.full()) return builder.jump(location);
    const u32 address = address_of(location);
    u64 word = shape_of(location);
    if (!is_fetched(location)) {
      if (may_change(machine, address)) return fetch_at_run_time(machine, address, builder);
      machine.watch({address, address + kInstructionBytes}, uop::kCode);
      word = load_unaligned<u64>(machine.bytes() + address);
    }
    builder.begin(location);
    Step step(builder, machine, Instruction::decode(word), location, devices);
    lower_step(step);
    location = step.next;
  }
}

}  // namespace quintet::ksasm
