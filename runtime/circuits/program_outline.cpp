#include "runtime/circuits/program_outline.h"

#include "frontends/pcf2/circuit.h"

namespace quintet::runtime {
namespace {

using uop::WireOp;
using uop::WireOpcode;

garble::Digest digest_of_listing(const LoadedProgram& program) {
  garble::Sha256 sha;
  sha.print("{}\n", program.format->name);
  program.program->disassemble(sha);
  return sha.finish();
}

// The fields of an op, without the padding between them.
constexpr size_t kPackedOpBytes = 14;

void hash_ops(std::span<const WireOp> ops, garble::Sha256& sha) {
  constexpr size_t kOpsAtOnce = 1024;
  std::array<u8, kOpsAtOnce * kPackedOpBytes> packed;
  for (size_t first = 0; first < ops.size(); first += kOpsAtOnce) {
    u8* next = packed.data();
    for (const WireOp& op : ops.subspan(first, std::min(kOpsAtOnce, ops.size() - first))) {
      next[0] = static_cast<u8>(op.opcode);
      next[1] = op.detail;
      store_unaligned(next + 2, op.d);
      store_unaligned(next + 6, op.a);
      store_unaligned(next + 10, op.b);
      next += kPackedOpBytes;
    }
    sha.write_bytes({packed.data(), next});
  }
}

garble::Digest digest_of_code(const pcf2::Circuit& circuit) {
  garble::Sha256 sha;
  const u64 counts[] = {circuit.code.ops.size(), circuit.code.lists.size(), circuit.labels.size()};
  sha.write_bytes(garble::bytes_of(std::span(counts)));
  hash_ops(circuit.code.ops, sha);
  sha.write_bytes(garble::bytes_of(std::span(circuit.code.lists)));
  for (const pcf2::Label& label : circuit.labels) {
    sha.write_bytes(garble::bytes_of(std::span(&label.target, 1)));
  }
  return sha.finish();
}

}  // namespace

garble::ProgramOutline outline_of(const LoadedProgram& program, u64 version) {
  if (version == 1) return {digest_of_listing(program)};

  const auto& circuit = dynamic_cast<const pcf2::Circuit&>(*program.program);
  u64 bobs_bits = 0;
  bool offsets_are_computed = false;
  i64 highest_wire = 0;
  for (const WireOp& op : circuit.code.ops) {
    highest_wire = std::max<i64>(highest_wire, static_cast<i32>(op.d));
    if (op.opcode < WireOpcode::Input || op.detail != static_cast<u8>(uop::Party::Bob)) continue;
    if (op.opcode == WireOpcode::InputAt) bobs_bits = std::max(bobs_bits, u64{op.a} + op.b);
    offsets_are_computed |= op.opcode == WireOpcode::Input;
  }
  return {.digest = digest_of_code(circuit),
          .bobs_bits = offsets_are_computed ? std::nullopt : std::optional(bobs_bits),
          .wires = static_cast<u64>(highest_wire)};
}

}  // namespace quintet::runtime
