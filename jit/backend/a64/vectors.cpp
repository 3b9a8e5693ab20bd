// Ops whose result is a Real or a vector, and stores of one.

#include "jit/backend/a64/emitter.h"
#include "uop/opcodes.h"

namespace quintet::jit::a64 {
namespace {

// The register with the arrangement of lanes that the op works on.
arm::Vec arranged(arm::Vec reg, const Inst& inst) {
  if (inst.opcode >= Opcode::And && inst.opcode <= Opcode::Xor) return reg.b16();
  if (inst.kind == Kind::Real && is_float(inst.type)) return reg.d();
  return in_lanes(reg, size_of(inst.type));
}

}  // namespace

void Emitter::canonicalize(arm::Vec d, arm::Vec a, Kind kind, Value nans) {
  const arm::Vec spare = vector_of(kVectorSpare, kind);
  if (place(nans).is_register()) {
    a_.fcmeq(spare.d2(), a.d2(), a.d2());
    a_.bsl(spare.b16(), a.b16(), arm::v(place(nans).index).b16());
    a_.mov(d.b16(), spare.b16());
    return;
  }
  if (kind == Kind::Real) {
    a_.ldr(spare, offset_from(kPool, pooled_splat(uop::kCanonicalNan, kind), 8));
    a_.fcmp(a, a);
    a_.fcsel(d, spare, a, arm::CondCode::kVS);
    flags_ = {};
    return;
  }
  // A lane that is not equal to itself is cleared, and its mask shifted into the canonical NaN.
  constexpr unsigned kPayloadBits = 51;
  a_.fcmeq(spare.d2(), a.d2(), a.d2());
  a_.and_(d.b16(), a.b16(), spare.b16());
  a_.mvn(spare.b16(), spare.b16());
  a_.ushr(spare.d2(), spare.d2(), kPayloadBits + 1);
  a_.shl(spare.d2(), spare.d2(), kPayloadBits);
  a_.orr(d.b16(), d.b16(), spare.b16());
}

void Emitter::vector_op(Value value, const Inst& inst) {
  const Value a = inst.args[0];
  const Value b = inst.args[1];
  if (inst.opcode == Opcode::Store) {
    const arm::Vec stored = vector_register(inst.args[2], kVectorScratch);
    a_.str(stored, address(inst, size_of(kind(inst.args[2]))));
    return;
  }
  const arm::Vec d = vector_result(value);
  switch (inst.opcode) {
    case Opcode::Load: a_.ldr(d, address(inst, size_of(inst.kind))); break;
    case Opcode::Canon: canonicalize(d, vector_register(a, kVectorScratch), inst.kind, b); break;
    case Opcode::FromBits: a_.fmov(d, integer_register(a, 8, kScratch)); break;
    case Opcode::ToReal: a_.scvtf(d, integer_register(a, 8, kScratch)); break;
    case Opcode::Select: {
      const arm::CondCode code = set_flags(inst.test());
      const arm::Vec chosen = vector_register(inst.args[2], kVectorScratch);
      a_.fcsel(d, chosen, vector_register(inst.args[3], kVectorSpare), code);
      break;
    }
    default: {
      if (reshapes(inst.opcode)) {
        reshape(inst, d);
        break;
      }
      const InstId id = encoding_of(inst.opcode, inst.type);
      const arm::Vec first = arranged(vector_register(a, kVectorScratch), inst);
      if (b == kNoValue) {
        a_.emit(id, arranged(d, inst), first);
      } else if (kind(b) == Kind::Int) {
        a_.emit(id, arranged(d, inst), first, asmjit::Imm(function_[b].number));
      } else if (inst.opcode == Opcode::ShrLanes) {
        // There is only a shift left, whose counts may be negative.
        const arm::Vec negated = arranged(arm::v(kVectorSpare), inst);
        a_.emit(Id::kIdNeg_v, negated, arranged(vector_register(b, kVectorSpare), inst));
        a_.emit(id, arranged(d, inst), first, negated);
      } else {
        a_.emit(id, arranged(d, inst), first, arranged(vector_register(b, kVectorSpare), inst));
      }
    }
  }
  commit(value, d);
}

}  // namespace quintet::jit::a64
