// Ops whose result is a Real or a vector, and stores of one.

#include <cmath>

#include "jit/backend/x64/emitter.h"
#include "uop/opcodes.h"

namespace quintet::jit::x64 {
namespace {

// Such an instruction reads 16 bytes of memory, which is more than a Real has.
bool is_packed_real(const Inst& inst) {
  const bool is_bitwise = inst.opcode >= Opcode::And && inst.opcode <= Opcode::Xor;
  return inst.kind == Kind::Real && (is_bitwise || !is_float(inst.type));
}

bool commutes(Opcode opcode) {
  return opcode != Opcode::Sub && opcode != Opcode::Div && opcode != Opcode::AndNot &&
         (opcode < Opcode::Shl || opcode > Opcode::ShrLanes);
}

// For roundsd and vrndscalesd alike; 8 keeps the inexact flag quiet.
int rounding_mode(Opcode opcode) {
  return 8 + (opcode == Opcode::Floor   ? 1
              : opcode == Opcode::Ceil  ? 2
              : opcode == Opcode::Trunc ? 3
                                        : 0);
}

}  // namespace

// d = a op b. Without AVX, a `b` in d is first moved to the spare register.
void Emitter::apply(Encodings encodings, Kind kind, x86::Vec d, x86::Vec a, Operand b) {
  if (has_avx()) {
    a_.emit(encodings.avx, d, a, b);
    return;
  }
  if (b == d && a != d) {
    const x86::Vec aside = vector_of(a.id() == kVectorSpare ? kVectorScratch : kVectorSpare, kind);
    move_vector(aside, b, kind);
    b = aside;
  }
  move_vector(d, a, kind);
  a_.emit(encodings.sse, d, b);
}

void Emitter::apply(Opcode opcode, Kind kind, x86::Vec d, x86::Vec a, const Operand& b) {
  apply(encodings_of(opcode, kind, Type::F64, target_.cpu.level), kind, d, a, b);
}

// With a constant as its first operand, one instruction is right but for the larger of two zeros.
bool Emitter::min_or_max_of_constant(const Inst& inst, x86::Vec d) {
  const size_t which = is_constant(inst.args[0]) ? 0 : 1;
  const Inst& constant = function_[inst.args[which]];
  if (constant.opcode != Opcode::Const) return false;
  const auto lane = [&](unsigned at) {
    return is_vector(inst.kind) ? load_unaligned<u64>(&function_.constants[constant.number + at])
                                : constant.number;
  };
  for (unsigned at = 0; at < size_of(inst.kind); at += sizeof(u64)) {
    const double number = std::bit_cast<double>(lane(at));
    if (std::isnan(number) || (number == 0 && (lane(at) != 0 || lane(0) != 0)) ||
        (number != 0 && lane(0) == 0))
      return false;
  }
  const Operand other = vector_operand(inst.args[1 - which]);
  apply(inst.opcode, inst.kind, d, vector_register(inst.args[which], kVectorScratch), other);
  // Adding +0 makes -0 into +0, and changes nothing else.
  if (inst.opcode == Opcode::Max && lane(0) == 0)
    apply(Opcode::Add, inst.kind, d, d, vector_operand(inst.args[which]));
  return true;
}

// minpd and maxpd give their second operand for a NaN or for two zeros. Done both ways round, the
// results differ only then, and merging their bits gives the NaN or the zero with the right sign.
void Emitter::min_or_max(const Inst& inst, x86::Vec d) {
  const Kind of = inst.kind;
  if (min_or_max_of_constant(inst, d)) return;
  const x86::Vec one_way = vector_of(kVectorScratch, of);
  const x86::Vec other_way = vector_of(kVectorSpare, of);
  apply(inst.opcode, of, one_way, vector_register(inst.args[0], kVectorScratch),
        vector_operand(inst.args[1]));
  apply(inst.opcode, of, other_way, vector_register(inst.args[1], kVectorSpare),
        vector_operand(inst.args[0]));
  if (inst.opcode == Opcode::Min) return apply(Opcode::Or, of, d, one_way, other_way);
  apply(Opcode::Xor, of, other_way, other_way, one_way);
  apply(Opcode::Or, of, one_way, one_way, other_way);
  apply(Opcode::Sub, of, d, one_way, other_way);
}

// Sqrt and the roundings. A scalar one takes its upper half from its source, not from what d held.
void Emitter::unary(const Inst& inst, x86::Vec d) {
  const bool scalar = inst.kind == Kind::Real;
  const x86::Vec a = vector_register(inst.args[0], kVectorScratch);
  const Encodings encodings = encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level);
  if (inst.opcode == Opcode::Sqrt) {
    if (scalar) return apply(encodings, inst.kind, d, a, a);
    a_.emit(choose(encodings), d, a);
  } else if (scalar) {
    a_.emit(has_avx512() ? Id::kIdVrndscalesd : encodings.avx, d, a, a, rounding_mode(inst.opcode));
  } else {
    a_.emit(has_avx512() ? Id::kIdVrndscalepd : encodings.avx, d, a, rounding_mode(inst.opcode));
  }
}

void Emitter::canonicalize(x86::Vec d, const Inst& inst) {
  const x86::Vec a = vector_register(inst.args[0], kVectorScratch);
  const Place nans = place(inst.args[1]);
  const Place table = place(inst.args[2]);
  if (!nans.is_register() || !table.is_register()) return canonicalize(d, a, inst.kind);
  const x86::Vec fixed = d == a || d.id() == table.index ? vector_of(kVectorSpare, inst.kind) : d;
  move_vector(fixed, vector_of(nans.index, inst.kind), inst.kind);
  a_.emit(Id::kIdVfixupimmpd, fixed, a, vector_of(table.index, inst.kind), 0);
  move_vector(d, fixed, inst.kind);
}

void Emitter::canonicalize(x86::Vec d, x86::Vec a, Kind kind) {
  const x86::Mem nan = in_pool(pooled_splat(uop::kCanonicalNan, kind));
  const x86::Vec mask = vector_of(kVectorSpare, kind);
  if (has_avx512()) {
    // A load that is wholly masked off fills no TLB entry, so on Zen it can walk the page table
    // every time.
    move_vector(mask, nan, kind);
    a_.emit(Id::kIdVcmppd, x86::k1, a, a, kUnordered);
    a_.k(x86::k1).emit(Id::kIdVblendmpd, d, a, mask);
  } else if (has_avx()) {
    a_.emit(Id::kIdVcmppd, mask, a, a, kUnordered);
    a_.emit(Id::kIdVblendvpd, d, a, nan, mask);
  } else {
    // A NaN is made all ones, and then loses the bits that the canonical one lacks.
    move_vector(mask, a, kind);
    a_.emit(Id::kIdCmppd, mask, mask, kUnordered);
    apply(Opcode::Or, kind, d, a, mask);
    apply(Opcode::And, kind, mask, mask, in_pool(pooled_splat(~uop::kCanonicalNan, kind)));
    apply(Opcode::Xor, kind, d, d, mask);
  }
}

// By way of cmov, since a branch may be one that cannot be predicted.
void Emitter::select_real(const Inst& inst, x86::Vec d) {
  const x86::CondCode code = set_flags(inst.test());
  const InstId move_bits = choose({Id::kIdMovq, Id::kIdVmovq});
  a_.emit(move_bits, kSpare, vector_register(inst.args[2], kVectorScratch));
  a_.emit(move_bits, kScratch, vector_register(inst.args[3], kVectorScratch));
  a_.emit(Id::cmovccFromCond(code), kScratch, kSpare);
  a_.emit(move_bits, d, kScratch);
}

// A load becomes the memory operand of arithmetic. SSE would want it aligned.
bool Emitter::fuse(Value first, Value user) {
  const Inst& load = function_[first];
  const Inst& inst = function_[user];
  if (load.opcode != Opcode::Load || load.kind == Kind::Int || !has_avx() ||
      inst.opcode < Opcode::Add || inst.opcode > Opcode::Div || is_packed_real(inst)) {
    return false;
  }
  const Value other = inst.args[inst.args[0] == first && commutes(inst.opcode) ? 1 : 0];
  if (other == first) return false;
  const x86::Vec d = vector_result(user);
  const x86::Vec a = vector_register(other, kVectorScratch);
  apply(encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level), inst.kind, d, a,
        address(load));
  commit(user, d);
  return true;
}

void Emitter::vector_op(Value value, const Inst& inst) {
  Value a = inst.args[0];
  Value b = inst.args[1];
  if (inst.opcode == Opcode::Store) {
    const Value stored = inst.args[2];
    return move_vector(address(inst), vector_register(stored, kVectorScratch), kind(stored));
  }
  x86::Vec d = vector_result(value);
  switch (inst.opcode) {
    case Opcode::Select: select_real(inst, d); break;
    case Opcode::Load: move_vector(d, address(inst), inst.kind); break;
    case Opcode::Canon: canonicalize(d, inst); break;
    case Opcode::FromBits:
      a_.emit(choose({Id::kIdMovq, Id::kIdVmovq}), d, integer_register(a, 8, kScratch));
      break;
    case Opcode::ToReal:
      apply(Opcode::Xor, inst.kind, d, d, d);  // or it would wait for what d held
      apply({Id::kIdCvtsi2sd, Id::kIdVcvtsi2sd}, inst.kind, d, d, integer_register(a, 8, kScratch));
      break;
    case Opcode::Sqrt:
    case Opcode::Floor:
    case Opcode::Ceil:
    case Opcode::Round:
    case Opcode::Trunc: unary(inst, d); break;
    case Opcode::Ternary:
      if (place(value) == place(b) || place(value) == place(inst.args[2]))
        d = vector_of(kVectorScratch, inst.kind);
      move_vector(d, vector_operand(a), inst.kind);
      a_.emit(Id::kIdVpternlogq, d, vector_register(b, kVectorSpare), vector_operand(inst.args[2]),
              asmjit::Imm(inst.number));
      break;
    default: {
      if (reshapes(inst.opcode)) {
        reshape(inst, d);
        break;
      }
      if (is_float(inst.type) && (inst.opcode == Opcode::Min || inst.opcode == Opcode::Max)) {
        min_or_max(inst, d);
        break;
      }
      const bool better_swapped = place(b) == place(value) || !place(a).is_register();
      // andnps inverts its first operand.
      if (inst.opcode == Opcode::AndNot || (commutes(inst.opcode) && better_swapped))
        std::swap(a, b);
      const x86::Vec first = vector_register(a, kVectorScratch);
      const bool packed_real = is_packed_real(inst) && !is_constant(b);
      const Operand second = kind(b) == Kind::Int ? Operand(asmjit::Imm(function_[b].number))
                             : packed_real        ? Operand(vector_register(b, kVectorSpare))
                                                  : vector_operand(b);
      apply(encodings_of(inst.opcode, inst.kind, inst.type, target_.cpu.level), inst.kind, d, first,
            second);
    }
  }
  commit(value, d);
}

}  // namespace quintet::jit::x64
