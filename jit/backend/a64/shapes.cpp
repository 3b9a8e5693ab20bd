// Ops that move lanes about, or change their size.

#include "jit/backend/a64/emitter.h"

namespace quintet::jit::a64 {
namespace {

arm::Vec low_half_in_lanes(arm::Vec reg, unsigned size) {
  return size == 1 ? reg.b8() : size == 2 ? reg.h4() : reg.s2();
}

}  // namespace

void Emitter::reshape(const Inst& inst, arm::Vec d) {
  const arm::Vec a = vector_register(inst.args[0], kVectorScratch);
  const Value b = inst.args[1];
  const InstId id = encoding_of(inst.opcode, inst.type);
  const unsigned size = size_of(inst.type);
  switch (inst.opcode) {
    case Opcode::Splat: a_.dup(d.d2(), a.d(0)); break;
    case Opcode::Low:
      if (d.id() != a.id()) a_.mov(d.b16(), a.b16());
      break;
    case Opcode::High: a_.dup(d.d2(), a.d(1)); break;
    case Opcode::Concat: a_.zip1(d.d2(), a.d2(), vector_register(b, kVectorSpare).d2()); break;
    case Opcode::Shuffle:
      a_.emit(id, d.b16(), a.b16(), vector_register(b, kVectorSpare).b16());
      break;
    case Opcode::Widen: a_.emit(id, in_lanes(d, 2 * size), low_half_in_lanes(a, size)); break;
    case Opcode::Narrow: a_.emit(id, low_half_in_lanes(d, size / 2), in_lanes(a, size)); break;
    default: a_.emit(id, d.d2(), a.d2());
  }
}

}  // namespace quintet::jit::a64
