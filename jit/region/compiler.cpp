#include "jit/region/compiler.h"

#include "jit/region/translator.h"

namespace quintet::jit {
namespace {

// Cells are reached by 32-bit signed displacements.
constexpr u32 kLargestMachine = u32{1} << 30;

}  // namespace

std::string_view name_of(Exit::Reason reason) {
  switch (reason) {
    case Exit::Reason::Fuel: return "fuel";
    case Exit::Reason::OutsideRegion: return "uncompiled code";
    case Exit::Reason::End: return "end";
    case Exit::Reason::Check: return "fault";
    case Exit::Reason::Host: return "after a call";
    case Exit::Reason::NewPath: return "new path";
    case Exit::Reason::Size: return "new size";
    case Exit::Reason::OddFloat: return "odd float";
    case Exit::Reason::Address: return "new address";
    default: return "hoisted check";
  }
}

std::unique_ptr<CompiledRegion> compile(const Region& region, Host& host, Assumptions assumptions,
                                        u32 tag, const Target& target, CodeCache& cache) {
  if (host.guest->machine().temporaries().end > kLargestMachine) {
    throw Declined{Declined::Why::Unavailable, "the guest's memory is over 1 GB"};
  }
  auto compiled = std::make_unique<CompiledRegion>();
  compiled->tag = tag;
  compiled->margin = region.pieces[0].margin;
  compiled->assumptions = assumptions;
  for (const Region::Piece& piece : region.pieces) {
    if (piece.node != region.dispatcher.get()) compiled->nodes.push_back(piece.node);
  }
  Translator translator(region, host, target, *compiled);
  Function& function = translator.translate();
  if (compiled->exits.size() > kMostExits)
    throw Declined{Declined::Why::Unsuitable, "too many exits"};
  function.is_linkable = true;
  function.result_tag = tag;
  compiled->folded.seal();
  // Finding a place's line can take longer than compiling it.
  const bool is_named = target.dump != nullptr || cache.has_perf_map();
  const std::string name =
      is_named ? host.guest->describe(region.pieces[0].node->block.location) : "";
  compiled->code = assemble(function, target, cache, name);
  return compiled;
}

}  // namespace quintet::jit
