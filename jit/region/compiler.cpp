#include "jit/region/compiler.h"

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

// Entering and leaving compiled code costs about as much as interpreting this many ops.
constexpr float kFewestOpsPerEntry = 12;
// Cells are reached by 32-bit signed displacements.
constexpr u32 kLargestMachine = u32{1} << 30;

float ops_per_entry(const Region& region) {
  float ops = 0;
  for (const Region::Piece& piece : region.pieces)
    ops += piece.frequency * static_cast<float>(piece.op_count);
  return ops;
}

}  // namespace

Exit& CompiledRegion::run(uop::Machine& machine, i64& fuel) {
  u8* const count = machine.bytes() + fuel_offset(machine);
  store_unaligned(count, fuel);
  Exit& exit = exits[code.entry<u64(u8*)>()(machine.bytes())];
  fuel = load_unaligned<i64>(count) - exit.fuel_owed;
  return exit;
}

CompiledRegion compile(uop::Node& root, Host& host, Assumptions assumptions, bool even_if_short,
                       const Target& target, CodeCache& cache) {
  if (host.guest->machine().temporaries().end > kLargestMachine) {
    throw Declined{Declined::Why::Unavailable, "the guest's memory is over 1 GB"};
  }
  Region region = select_region(root);
  find_loops(region);
  weigh(region);
  if (!even_if_short && ops_per_entry(region) < kFewestOpsPerEntry) {
    throw Declined{Declined::Why::Unsuitable, "too short to repay entering compiled code"};
  }

  CompiledRegion compiled;
  compiled.margin = region.pieces[0].margin;
  Translator translator(region, host, assumptions, target, compiled);
  // Finding a place's line can take longer than compiling it.
  const bool is_named = target.dump != nullptr || cache.has_perf_map();
  const std::string name = is_named ? host.guest->describe(root.block.location) : "";
  compiled.code = assemble(translator.translate(), target, cache, name);
  return compiled;
}

}  // namespace quintet::jit
