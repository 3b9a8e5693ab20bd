// Runs the function symbolically, noting which value each place holds. It makes no use of the
// liveness analysis, so that a fault there shows too.

#include "jit/backend/allocation_verifier.h"

#include <fmt/format.h>

#include <algorithm>

namespace quintet::jit {
namespace {

constexpr u32 kRegistersOfAKind = 32;
constexpr u32 kSlotBytes = 8;

// By integer register, vector register, and then eight bytes of the frame.
using Contents = Vector<Value>;

class Simulation {
 public:
  Simulation(const Function& function, const RegisterFile& registers, const Allocation& allocation)
      : function_(function),
        registers_(registers),
        allocation_(allocation),
        on_entry_(function.blocks.size()) {}

  // Contents only ever lose values, so a fault on the way to the fixed point is one at it.
  std::string run(const Layout& layout) {
    on_entry_[0].resize(2 * kRegistersOfAKind + allocation_.frame_bytes / kSlotBytes);
    while (std::exchange(changed_, false) && fault_.empty()) {
      for (const BlockId id : layout) {
        if (!on_entry_[id].empty()) run_block(id);
      }
    }
    return fault_;
  }

 private:
  std::span<Value> cells_of(Place place, Kind kind) {
    if (place.where == Place::Where::Nowhere) return {};
    if (place.is_register()) {
      return {&now_[(place.where == Place::Where::Vector ? kRegistersOfAKind : 0) + place.index],
              1};
    }
    return {&now_[2 * kRegistersOfAKind + place.index / kSlotBytes], size_of(kind) / kSlotBytes};
  }
  std::span<Value> cells_of(Value value) {
    return cells_of(allocation_.places[value], function_[value].kind);
  }

  void define(Value value) { std::ranges::fill(cells_of(value), value); }

  void use(Value value) {
    const Opcode opcode = function_[value].opcode;
    if (opcode == Opcode::Const || opcode == Opcode::Base || !fault_.empty()) return;
    const std::span<Value> cells = cells_of(value);
    if (cells.empty() || std::ranges::count(cells, value) != std::ssize(cells)) {
      fault_ = fmt::format("v{} is not in its place when it is used", value);
    }
  }

  void call(Value value) {
    const auto bound = [&](Value call) {
      return std::ranges::lower_bound(allocation_.saves, call, {}, &Allocation::Save::call);
    };
    const std::span saves(bound(value), bound(value + 1));
    const auto slot_of = [&](const Allocation::Save& save) {
      return cells_of({Place::Where::Stack, save.offset}, function_[save.value].kind);
    };
    for (const Allocation::Save& save : saves)
      std::ranges::fill(slot_of(save), cells_of(save.value).front());
    for (u32 number = 0; number < 2 * kRegistersOfAKind; ++number) {
      if ((u64{registers_.preserved_integers} >> number & 1) == 0) now_[number] = kNoValue;
    }
    define(value);
    for (const Allocation::Save& save : saves) cells_of(save.value).front() = slot_of(save).front();
  }

  void run_inst(Value value) {
    const auto check = [&](Value arg) { use(arg); };
    function_.for_each_use(function_[value], check, check);
    function_[value].opcode == Opcode::Call ? call(value) : define(value);
  }

  void run_block(BlockId id) {
    const Block& block = function_.blocks[id];
    now_ = on_entry_[id];
    for (const Value value : block.code) run_inst(value);
    run_inst(block.terminator);
    for (const BlockId next : function_.successors_of(block)) {
      const Block& successor = function_.blocks[next];
      const size_t edge =
          std::ranges::find(successor.predecessors, id) - successor.predecessors.begin();
      for (const Value phi : successor.phis) use(function_.phi_inputs[function_[phi].number][edge]);
      for (const Value phi : successor.phis) define(phi);
      meet(on_entry_[next]);
    }
  }

  void meet(Contents& contents) {
    if (contents.empty()) {
      contents = now_;
      changed_ = true;
    }
    for (size_t i = 0; i < contents.size(); ++i) {
      if (contents[i] != now_[i]) changed_ |= std::exchange(contents[i], kNoValue) != kNoValue;
    }
  }

  const Function& function_;
  const RegisterFile& registers_;
  const Allocation& allocation_;
  Vector<Contents> on_entry_;  // by block; empty until it is reached
  Contents now_;
  bool changed_ = true;
  std::string fault_;
};

}  // namespace

std::string verify_allocation(const Function& function, const Layout& layout,
                              const RegisterFile& registers, const Allocation& allocation) {
  return Simulation(function, registers, allocation).run(layout);
}

}  // namespace quintet::jit
