#include <stdexcept>

#include "jit/backend/allocation_verifier.h"
#include "jit/backend/emitter.h"
#include "jit/backend/target.h"
#include "jit/ir/printer.h"
#include "jit/ir/verifier.h"

namespace quintet::jit {
namespace {

// An embedder's thread may have a small stack.
constexpr u32 kLargestFrame = u32{64} << 10;

// Runs a stage of the compilation, which is thereby one that can be given up.
template <typename Stage>
auto run(const Target& target, Stage stage) {
  if (target.checkpoint != nullptr) (*target.checkpoint)();
  return stage();
}

void optimise(Function& function, const Target& target) {
  const auto pass = [&](Optimisation which, auto stage) {
    if (target.optimisations.has(which)) run(target, stage);
  };
  pass(Optimisation::DeadCode, [&] { remove_dead_code(function); });
  pass(Optimisation::IfConversion, [&] { convert_branches(function); });
  pass(Optimisation::CountedLoops, [&] {
    if (add_fast_loops(function, target.cpu, target.optimisations, target.checkpoint)) {
      pass(Optimisation::DeadCode, [&] { remove_dead_code(function); });
    }
  });
  hold_canon_constants(function, canon_constants(target.cpu));
}

void require_no_fault(const std::string& fault) {
  if (!fault.empty()) throw std::logic_error(fault);
}

Code assemble_or_throw(Function& function, const Target& target, CodeCache& cache,
                       std::string_view name) {
  optimise(function, target);
  const Layout layout = run(target, [&] {
    return lay_out(function, target.optimisations.has(Optimisation::BlockLayout));
  });
  if (target.dump != nullptr) {
    target.dump->print("; compiling {}\n", name);
    print(function, layout, *target.dump);
  }
  if (target.verify) require_no_fault(verify(function, layout));

  RegisterFile registers = registers_of(target.cpu);
  for (Vector<u8>* some : {&registers.integers, &registers.vectors}) {
    if (target.host_registers != 0 && target.host_registers < some->size()) {
      some->resize(target.host_registers);
    }
  }
  const Allocation allocation =
      run(target, [&] { return allocate_registers(function, layout, registers); });
  if (allocation.frame_bytes > kLargestFrame) {
    throw Declined{Declined::Why::Unsuitable, "too many values are live at once"};
  }
  if (target.verify) require_no_fault(verify_allocation(function, layout, registers, allocation));
  const std::unique_ptr<Emitter> emitter = make_emitter(function, allocation, target);
  return cache.install(run(target, [&] { return emitter->emit(layout); }), name);
}

}  // namespace

const void* linked_entry(const Code& code) { return code.start() + Emitter::kLinkedEntry; }

Code assemble(Function& function, const Target& target, CodeCache& cache, std::string_view name) {
  try {
    return assemble_or_throw(function, target, cache, name);
  } catch (const std::logic_error& fault) {
    // A user is better served by the interpreter; a test, by hearing of it.
    if (target.verify) throw;
    throw Declined{Declined::Why::Unsuitable, fmt::format("compiler fault: {}", fault.what())};
  }
}

}  // namespace quintet::jit
