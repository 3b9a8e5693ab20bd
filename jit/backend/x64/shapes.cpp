// Ops that move lanes about, or change their size.

#include "jit/backend/x64/emitter.h"

namespace quintet::jit::x64 {

void Emitter::narrow(const Inst& inst, x86::Vec d, x86::Vec a) {
  const InstId id = encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level).avx;
  if (has_avx512()) {
    a_.emit(id, d, a);
    return;
  }
  // Gathers the bytes that stay within each 16, and then the two groups of them.
  const unsigned kept = size_of(inst.type) / 2;
  u64 bytes = 0;
  for (unsigned i = 0; i < 8; ++i) bytes |= u64{i / kept * 2 * kept + i % kept} << 8 * i;
  const Kind whole = kind(inst.args[0]);
  const x86::Vec gathered = vector_of(d.id(), whole);
  a_.emit(id, gathered, a, in_pool(pooled_splat(bytes, whole)));
  if (whole == Kind::V256) a_.emit(Id::kIdVpermq, gathered, gathered, 0b1000);
}

// Out of range, the signed instruction gives -2^63 and the unsigned one 2^64 - 1.
void Emitter::to_integers(const Inst& inst, x86::Vec d, x86::Vec a) {
  const InstId id = encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level).avx;
  const bool has_sign = is_signed(inst.type);
  const x86::Mem limit =
      in_pool(pooled_splat(std::bit_cast<u64>(has_sign ? 0x1p63 : 0), inst.kind));
  a_.emit(Id::kIdVcmppd, x86::k1, a, limit, has_sign ? kOrdered : kAbove);
  if (has_sign) a_.emit(Id::kIdVcmppd, x86::k2, a, limit, kAtLeast);
  a_.k(x86::k1).z().emit(id, d, a);
  constexpr u8 kNot = 0x55;
  if (has_sign) a_.k(x86::k2).emit(Id::kIdVpternlogq, d, d, d, asmjit::Imm(kNot));
}

void Emitter::reshape(const Inst& inst, x86::Vec d) {
  constexpr Encodings kLowHalves{Id::kIdUnpcklpd, Id::kIdVunpcklpd};
  constexpr Encodings kHighHalves{Id::kIdUnpckhpd, Id::kIdVunpckhpd};
  const x86::Vec a = vector_register(inst.args[0], kVectorScratch);
  const Value b = inst.args[1];
  const InstId id = encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level).avx;
  switch (inst.opcode) {
    case Opcode::Splat:
      if (inst.kind == Kind::V128) return apply(kLowHalves, inst.kind, d, a, a);
      a_.emit(Id::kIdVbroadcastsd, d, a);
      break;
    case Opcode::Low: return move_vector(d, vector_of(a.id(), inst.kind), inst.kind);
    case Opcode::High:
      if (inst.kind == Kind::Real) return apply(kHighHalves, inst.kind, d, a, a);
      a_.emit(inst.kind == Kind::V256 ? Id::kIdVextractf64x4
              : has_avx512()          ? Id::kIdVextractf64x2
                                      : Id::kIdVextractf128,
              d, a, 1);
      break;
    case Opcode::Concat:
      if (inst.kind == Kind::V128) {
        return apply(kLowHalves, inst.kind, d, a, vector_register(b, kVectorSpare));
      }
      a_.emit(inst.kind == Kind::V512 ? Id::kIdVinsertf64x4
              : has_avx512()          ? Id::kIdVinsertf64x2
                                      : Id::kIdVinsertf128,
              d, vector_of(a.id(), inst.kind), vector_operand(b), 1);
      break;
    case Opcode::Shuffle:
      inst.kind <= Kind::V128 ? a_.emit(id, d, a, vector_register(b, kVectorSpare))
                              : a_.emit(id, d, vector_register(b, kVectorSpare), a);
      break;
    case Opcode::Narrow: return narrow(inst, d, a);
    case Opcode::ToInts: return to_integers(inst, d, a);
    default: a_.emit(id, d, a);
  }
}

}  // namespace quintet::jit::x64
