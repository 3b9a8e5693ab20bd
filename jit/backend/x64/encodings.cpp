// Which instruction does what to Reals and vectors, at each CPU level.

#include "jit/backend/x64/emitter.h"

namespace quintet::jit {
namespace x64 {
namespace {

#define BOTH(name, lower) \
  Encodings { Id::kId##name, Id::kIdV##lower }
#define AVX(lower) \
  Encodings { Id::kIdNone, Id::kIdV##lower }

Encodings real_encodings(Opcode opcode, bool scalar) {
  switch (opcode) {
    case Opcode::Add: return scalar ? BOTH(Addsd, addsd) : BOTH(Addpd, addpd);
    case Opcode::Sub: return scalar ? BOTH(Subsd, subsd) : BOTH(Subpd, subpd);
    case Opcode::Mul: return scalar ? BOTH(Mulsd, mulsd) : BOTH(Mulpd, mulpd);
    case Opcode::Div: return scalar ? BOTH(Divsd, divsd) : BOTH(Divpd, divpd);
    case Opcode::Min: return scalar ? BOTH(Minsd, minsd) : BOTH(Minpd, minpd);
    case Opcode::Max: return scalar ? BOTH(Maxsd, maxsd) : BOTH(Maxpd, maxpd);
    case Opcode::Sqrt: return scalar ? BOTH(Sqrtsd, sqrtsd) : BOTH(Sqrtpd, sqrtpd);
    case Opcode::Floor:
    case Opcode::Ceil:
    case Opcode::Round:
    case Opcode::Trunc: return scalar ? AVX(roundsd) : AVX(roundpd);
    default: return {};
  }
}

Encodings integer_encodings(Opcode opcode, Type type, bool avx512) {
  const auto by_size = [&](Encodings b, Encodings w, Encodings d, Encodings q) {
    const unsigned size = size_of(type);
    return size == 1 ? b : size == 2 ? w : size == 4 ? d : size == 8 ? q : Encodings{};
  };
  const auto late = [&](Encodings encodings) { return avx512 ? encodings : Encodings{}; };
  switch (opcode) {
    case Opcode::Add:
      return by_size(BOTH(Paddb, paddb), BOTH(Paddw, paddw), BOTH(Paddd, paddd),
                     BOTH(Paddq, paddq));
    case Opcode::Sub:
      return by_size(BOTH(Psubb, psubb), BOTH(Psubw, psubw), BOTH(Psubd, psubd),
                     BOTH(Psubq, psubq));
    case Opcode::Mul: return by_size({}, BOTH(Pmullw, pmullw), AVX(pmulld), late(AVX(pmullq)));
    case Opcode::Shl:
      return by_size({}, BOTH(Psllw, psllw), BOTH(Pslld, pslld), BOTH(Psllq, psllq));
    case Opcode::Shr:
      if (is_signed(type))
        return by_size({}, BOTH(Psraw, psraw), BOTH(Psrad, psrad), late(AVX(psraq)));
      return by_size({}, BOTH(Psrlw, psrlw), BOTH(Psrld, psrld), BOTH(Psrlq, psrlq));
    case Opcode::ShlLanes: return by_size({}, {}, AVX(psllvd), AVX(psllvq));
    case Opcode::ShrLanes:
      if (is_signed(type)) return by_size({}, {}, AVX(psravd), late(AVX(psravq)));
      return by_size({}, {}, AVX(psrlvd), AVX(psrlvq));
    case Opcode::MulEven: return BOTH(Pmuludq, pmuludq);
    case Opcode::Widen:
      if (is_signed(type)) return by_size({}, AVX(pmovsxwd), AVX(pmovsxdq), {});
      return by_size(AVX(pmovzxbw), AVX(pmovzxwd), AVX(pmovzxdq), {});
    case Opcode::ToReals:
      if (type == Type::I32) return AVX(cvtdq2pd);
      return late(is_signed(type) ? AVX(cvtqq2pd) : AVX(cvtuqq2pd));
    case Opcode::ToInts: return late(is_signed(type) ? AVX(cvttpd2qq) : AVX(cvttpd2uqq));
    case Opcode::Min:
      if (is_signed(type)) return by_size({}, BOTH(Pminsw, pminsw), AVX(pminsd), late(AVX(pminsq)));
      return by_size(BOTH(Pminub, pminub), AVX(pminuw), AVX(pminud), late(AVX(pminuq)));
    case Opcode::Max:
      if (is_signed(type)) return by_size({}, BOTH(Pmaxsw, pmaxsw), AVX(pmaxsd), late(AVX(pmaxsq)));
      return by_size(BOTH(Pmaxub, pmaxub), AVX(pmaxuw), AVX(pmaxud), late(AVX(pmaxuq)));
    default: return {};
  }
}

}  // namespace

Encodings encodings_of(Opcode opcode, Kind kind, Type type, Cpu::Level level) {
  const bool avx512 = level == Cpu::Level::Avx512;
  switch (opcode) {
    case Opcode::And: return BOTH(Andps, andps);
    case Opcode::AndNot: return BOTH(Andnps, andnps);
    case Opcode::Or: return BOTH(Orps, orps);
    case Opcode::Xor: return BOTH(Xorps, xorps);
    case Opcode::Shuffle: return kind <= Kind::V128 ? AVX(pshufb) : AVX(permd);
    case Opcode::Narrow:
      if (!avx512) return AVX(pshufb);
      return size_of(type) == 2 ? AVX(pmovwb) : size_of(type) == 4 ? AVX(pmovdw) : AVX(pmovqd);
    case Opcode::Ternary: return avx512 ? AVX(pternlogq) : Encodings{};
    default:
      return is_float(type) ? real_encodings(opcode, kind == Kind::Real)
                            : integer_encodings(opcode, type, avx512);
  }
}

}  // namespace x64

bool supports(const Cpu& cpu, Opcode opcode, Kind kind, Type type) {
  const x64::Encodings encodings = x64::encodings_of(opcode, kind, type, cpu.level);
  const asmjit::InstId id = cpu.level == Cpu::Level::Baseline ? encodings.sse : encodings.avx;
  return size_of(kind) <= cpu.vector_bytes() && id != x64::Id::kIdNone;
}

}  // namespace quintet::jit
