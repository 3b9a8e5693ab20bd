#include <stdexcept>

#include "jit/backend/emitter.h"
#include "jit/backend/target.h"
#include "jit/ir/printer.h"
#include "jit/ir/verifier.h"

namespace quintet::jit {
namespace {

// An embedder's thread may have a small stack.
constexpr u32 kLargestFrame = u32{64} << 10;

Code assemble_or_throw(Function& function, const Target& target, CodeCache& cache,
                       std::string_view name) {
  remove_dead_code(function);
  convert_branches(function);
  hold_canon_constants(function, canon_constants(target.cpu));
  const Layout layout = lay_out(function);
  if (target.dump != nullptr) {
    target.dump->print("; compiling {}\n", name);
    print(function, layout, *target.dump);
  }
  if (target.verify) {
    if (const std::string fault = verify(function, layout); !fault.empty()) {
      throw std::logic_error(fault);
    }
  }

  RegisterFile registers = registers_of(target.cpu);
  for (Vector<u8>* some : {&registers.integers, &registers.vectors}) {
    if (target.host_registers != 0 && target.host_registers < some->size()) {
      some->resize(target.host_registers);
    }
  }
  const Allocation allocation = allocate_registers(function, layout, registers);
  if (allocation.frame_bytes > kLargestFrame) {
    throw Declined{Declined::Why::Unsuitable, "too many values are live at once"};
  }
  return cache.install(make_emitter(function, allocation, target)->emit(layout), name);
}

}  // namespace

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
