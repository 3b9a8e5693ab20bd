// The Builder's ops that split, join and resize vectors. Through them a guest can mix whole vectors
// with single lanes and stay in registers, where a wide load would have to wait for narrow stores.

#include "jit/ir/builder.h"
#include "jit/ir/vector_ops.h"
#include "uop/arithmetic.h"

namespace quintet::jit {

void Builder::read_constant(Value constant, u8* to) const {
  const Inst& inst = function_[constant];
  if (!is_vector(inst.kind)) return store_unaligned(to, inst.number);
  std::memcpy(to, &function_.constants[inst.number], size_of(inst.kind));
}

// For a signed shift of lanes whose copies of the sign the mask then clears.
Value Builder::as_unsigned_shift(Value shifted, Value mask) {
  Inst shift = function_[shifted];
  if (shift.opcode != Opcode::Shr || !is_signed(shift.type) ||
      function_[mask].opcode != Opcode::Const)
    return kNoValue;
  shift.type = unsigned_type(size_of(shift.type));
  const u64 kept = low_bits(8 * size_of(shift.type) - *known(shift.args[1]));
  std::array<u8, size_of(Kind::V512)> bytes{};
  read_constant(mask, bytes.data());
  for (unsigned at = 0; at < size_of(shift.kind); at += size_of(shift.type)) {
    if (uop::read_as(shift.type, &bytes[at]) != kept) return kNoValue;
  }
  return intern(shift);
}

Value Builder::splat(Kind kind, Value real) {
  if (kind == Kind::Real) return real;
  return intern({.opcode = Opcode::Splat, .kind = kind, .type = Type::F64, .args = {real}});
}

Value Builder::half(Value whole, bool upper) {
  const Inst source = function_[whole];
  const unsigned size = size_of(source.kind) / 2;
  switch (source.opcode) {
    case Opcode::Concat: return source.args[upper ? 1 : 0];
    case Opcode::Splat: return splat(vector_of(size), source.args[0]);
    case Opcode::Canon: return unary(Opcode::Canon, Type::F64, half(source.args[0], upper));
    case Opcode::Const: {
      std::array<u8, size_of(Kind::V512)> bytes{};
      read_constant(whole, bytes.data());
      return vector({&bytes[upper ? size : 0], size});
    }
    default:
      return intern(
          {.opcode = upper ? Opcode::High : Opcode::Low, .kind = vector_of(size), .args = {whole}});
  }
}

Value Builder::concat(Value low, Value high) {
  const Inst a = function_[low];
  const Inst b = function_[high];
  const unsigned size = size_of(a.kind);
  const Kind kind = vector_of(2 * size);
  if (a.opcode == Opcode::Const && b.opcode == Opcode::Const) {
    std::array<u8, size_of(Kind::V512)> bytes{};
    read_constant(low, bytes.data());
    read_constant(high, &bytes[size]);
    return vector({bytes.data(), 2 * size});
  }
  if (a.opcode == Opcode::Canon && b.opcode == Opcode::Canon) {
    return unary(Opcode::Canon, Type::F64, concat(a.args[0], b.args[0]));
  }
  if (a.opcode == Opcode::Low && b.opcode == Opcode::High && a.args == b.args) return a.args[0];
  if (low == high && a.kind == Kind::Real) return splat(kind, low);
  if (low == high && a.opcode == Opcode::Splat) return splat(kind, a.args[0]);
  return intern({.opcode = Opcode::Concat, .kind = kind, .args = {low, high}});
}

Value Builder::convert_lanes(Opcode opcode, Type type, Value a) {
  unsigned size = size_of(function_[a].kind);
  if (opcode == Opcode::Widen) size *= 2;
  if (opcode == Opcode::Narrow) size /= 2;
  if (opcode == Opcode::ToReals) size *= size_of(Type::F64) / size_of(type);
  if (opcode == Opcode::ToInts) a = without_canon(a);
  return intern({.opcode = opcode, .kind = vector_of(size), .type = type, .args = {a}});
}

}  // namespace quintet::jit
