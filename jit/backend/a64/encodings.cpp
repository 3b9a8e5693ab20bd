// Which instruction does what to Reals and vectors.

#include "jit/backend/a64/emitter.h"

namespace quintet::jit {
namespace a64 {
namespace {

InstId real_encoding(Opcode opcode) {
  switch (opcode) {
    case Opcode::Add: return Id::kIdFadd_v;
    case Opcode::Sub: return Id::kIdFsub_v;
    case Opcode::Mul: return Id::kIdFmul_v;
    case Opcode::Div: return Id::kIdFdiv_v;
    case Opcode::Min: return Id::kIdFmin_v;
    case Opcode::Max: return Id::kIdFmax_v;
    case Opcode::Sqrt: return Id::kIdFsqrt_v;
    case Opcode::Floor: return Id::kIdFrintm_v;
    case Opcode::Ceil: return Id::kIdFrintp_v;
    case Opcode::Round: return Id::kIdFrintn_v;
    case Opcode::Trunc: return Id::kIdFrintz_v;
    default: return Id::kIdNone;
  }
}

InstId integer_encoding(Opcode opcode, Type type) {
  const auto below_64_bits = [&](InstId id) {
    return size_of(type) < 8 ? id : InstId{Id::kIdNone};
  };
  switch (opcode) {
    case Opcode::Add: return Id::kIdAdd_v;
    case Opcode::Sub: return Id::kIdSub_v;
    case Opcode::Mul: return below_64_bits(Id::kIdMul_v);
    case Opcode::Widen: return is_signed(type) ? Id::kIdSxtl_v : Id::kIdUxtl_v;
    case Opcode::ToReals:
      if (size_of(type) < 8) return Id::kIdNone;
      return is_signed(type) ? Id::kIdScvtf_v : Id::kIdUcvtf_v;
    case Opcode::ToInts: return is_signed(type) ? Id::kIdFcvtzs_v : Id::kIdFcvtzu_v;
    case Opcode::Shl: return Id::kIdShl_v;
    case Opcode::Shr: return is_signed(type) ? Id::kIdSshr_v : Id::kIdUshr_v;
    case Opcode::ShlLanes: return Id::kIdUshl_v;
    case Opcode::ShrLanes: return is_signed(type) ? Id::kIdSshl_v : Id::kIdUshl_v;
    case Opcode::Min: return below_64_bits(is_signed(type) ? Id::kIdSmin_v : Id::kIdUmin_v);
    case Opcode::Max: return below_64_bits(is_signed(type) ? Id::kIdSmax_v : Id::kIdUmax_v);
    default: return Id::kIdNone;
  }
}

}  // namespace

InstId encoding_of(Opcode opcode, Type type) {
  switch (opcode) {
    case Opcode::And: return Id::kIdAnd_v;
    case Opcode::AndNot: return Id::kIdBic_v;
    case Opcode::Or: return Id::kIdOrr_v;
    case Opcode::Xor: return Id::kIdEor_v;
    case Opcode::Shuffle: return Id::kIdTbl_v;
    case Opcode::Narrow: return Id::kIdXtn_v;
    default: return is_float(type) ? real_encoding(opcode) : integer_encoding(opcode, type);
  }
}

}  // namespace a64

bool supports(const Cpu& cpu, Opcode opcode, Kind kind, Type type) {
  return size_of(kind) <= cpu.vector_bytes() && a64::encoding_of(opcode, type) != a64::Id::kIdNone;
}

}  // namespace quintet::jit
