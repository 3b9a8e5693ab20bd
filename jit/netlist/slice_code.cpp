#include "jit/netlist/slice_code.h"

#if defined(__x86_64__)

#include <asmjit/x86.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "jit/backend/asmjit.h"
#include "jit/netlist/ternary.h"

namespace quintet::jit::netlist {
namespace {

namespace x86 = asmjit::x86;
using Slice = uop::BitSlices::Slice;
using Instruction = TernaryProgram::Instruction;
using Entry = void(Slice* slots, const u32* anchors, Slice* spills);

constexpr size_t kLargestNetlist = 1 << 20;
constexpr u32 kNever = ~u32{0};

// Writes the code in one pass. When registers run out, the value that is needed last gives way; it
// is spilled only if no slot holds it.
class SliceWriter final : asmjit::ErrorHandler {
 public:
  SliceWriter(const TernaryProgram& program, const Target& target)
      : program_(program), values_(program.initial_places.size()) {
    if (code_.init(asmjit::Environment::host()) != asmjit::kErrorOk) throw std::bad_alloc();
    code_.setErrorHandler(this);
    listing_.setIndentation(asmjit::FormatIndentationGroup::kCode, 2);
    if (target.dump != nullptr) code_.setLogger(&listing_);
    if (code_.attach(&out_) != asmjit::kErrorOk) throw std::bad_alloc();
    if (target.verify) out_.addDiagnosticOptions(asmjit::DiagnosticOptions::kValidateAssembler);
    if (target.host_registers != 0) registers_ = std::clamp(target.host_registers, 4U, registers_);
    free_ = low_bits(registers_);
  }

  Bytes write() {
    const Vector<std::array<u32, 3>> later_uses = find_uses();
    for (size_t at = 0; at < later_uses.size(); ++at) {
      const Instruction& instruction = program_.instructions[at];
      const std::span operands(instruction.function.operands.data(), instruction.function.count);
      for (size_t i = 0; i < operands.size(); ++i) {
        values_[operands[i]].next_use = later_uses[at][i];
      }
      pinned_ = 0;
      instruction.to ? store(instruction) : compute(instruction);
      for (const u32 operand : operands) release_if_dead(values_[operand]);
    }
    out_.vzeroupper();
    out_.ret();
    return {code_.textSection()->data(), code_.textSection()->bufferSize()};
  }

  u32 spill_count() const { return spill_count_; }
  std::string_view listing() const { return {listing_.data(), listing_.dataSize()}; }

 private:
  static constexpr u32 kSpills = kNever;  // as an anchor
  static constexpr x86::Gp kAnchorRegisters[] = {x86::rax, x86::rcx, x86::r8,
                                                 x86::r9,  x86::r10, x86::r11};

  struct Value {
    u32 next_use = kNever;
    std::optional<u8> reg;
    std::optional<uop::Place> home;
  };

  void handleError(asmjit::Error error, const char* message, asmjit::BaseEmitter*) override {
    if (error == asmjit::kErrorOutOfMemory) throw std::bad_alloc();
    throw std::logic_error(message);
  }

  // For each operand of each instruction, where it is used next.
  Vector<std::array<u32, 3>> find_uses() {
    Vector<std::array<u32, 3>> uses(program_.instructions.size());
    for (size_t at = uses.size(); at-- > 0;) {
      const TernaryProgram::Function& function = program_.instructions[at].function;
      for (u32 i = 0; i < function.count; ++i) {
        uses[at][i] = std::exchange(values_[function.operands[i]].next_use, at);
      }
    }
    for (size_t i = 0; i < values_.size(); ++i) values_[i].home = program_.initial_places[i];
    return uses;
  }

  // An anchor's register points at the first place that was reached through it, and is set again
  // when another anchor has had it or a displacement would not reach.
  x86::Mem address(uop::Place place) {
    if (place.anchor == kSpills) return x86::zmmword_ptr(x86::rdx, place.offset * sizeof(Slice));
    constexpr i32 kReach = 1 << 24;
    const size_t index = place.anchor % std::size(kAnchorRegisters);
    const x86::Gp& base = kAnchorRegisters[index];
    std::optional<uop::Place>& held = anchored_[index];
    if (!held || held->anchor != place.anchor ||
        place.offset - held->offset + kReach >= 2 * kReach) {
      out_.mov(base.r32(), x86::dword_ptr(x86::rsi, place.anchor * sizeof(u32)));
      out_.add(base.r32(), static_cast<i32>(place.offset));
      out_.shl(base, std::countr_zero(sizeof(Slice)));
      out_.add(base, x86::rdi);
      held = place;
    }
    return x86::zmmword_ptr(base, static_cast<i32>((place.offset - held->offset) * sizeof(Slice)));
  }

  void evict() {
    Value* victim = nullptr;
    for (u32 reg = 0; reg < registers_; ++reg) {
      if ((pinned_ >> reg & 1) != 0) continue;
      if (victim == nullptr || owners_[reg]->next_use > victim->next_use) victim = owners_[reg];
    }
    if (!victim->home) {
      if (free_spills_.empty()) free_spills_.push_back(spill_count_++);
      victim->home = {kSpills, free_spills_.back()};
      free_spills_.pop_back();
      out_.vmovdqa64(address(*victim->home), x86::zmm(*victim->reg));
    }
    free_ |= 1U << *std::exchange(victim->reg, std::nullopt);
  }

  x86::Vec give(u8 reg, Value& value) {
    value.reg = reg;
    owners_[reg] = &value;
    free_ &= ~(1U << reg);
    pinned_ |= 1U << reg;
    return x86::zmm(reg);
  }

  x86::Vec allocate(Value& value) {
    if (free_ == 0) evict();
    return give(std::countr_zero(free_), value);
  }

  x86::Vec in_register(Value& value) {
    if (value.reg) return give(*value.reg, value);
    const x86::Vec reg = allocate(value);
    out_.vmovdqa64(reg, address(*value.home));
    return reg;
  }

  void release_if_dead(Value& value) {
    if (value.next_use != kNever) return;
    if (value.reg) free_ |= 1U << *value.reg;
    if (value.home && value.home->anchor == kSpills) free_spills_.push_back(value.home->offset);
    value = {};
  }

  void store(const Instruction& instruction) {
    Value& value = values_[instruction.function.operands[0]];
    const x86::Vec reg = in_register(value);
    Value& old = values_[instruction.overwritten];
    if (old.next_use != kNever && old.home == instruction.to) {
      in_register(old);
      old.home.reset();
    }
    out_.vmovdqa64(address(*instruction.to), reg);
    if (!value.home) value.home = instruction.to;
  }

  // The instruction's first operand is also its result, and only its third can be in memory.
  void compute(const Instruction& instruction) {
    const TernaryProgram::Function& function = instruction.function;
    std::array<Value*, 3> seated{};
    std::array<u8, 3> tables{};
    const auto seat = [&](size_t position, auto suits) {
      for (u32 i = 0; i < function.count && seated[position] == nullptr; ++i) {
        Value& operand = values_[function.operands[i]];
        if (tables[i] != 0 || !suits(operand)) continue;
        seated[position] = &operand;
        tables[i] = TernaryProgram::kOperandTables[position];
      }
    };
    seat(2, [](const Value& v) { return v.next_use == kNever && !v.reg; });
    const bool from_memory = seated[2] != nullptr;
    seat(0, [](const Value& v) { return v.next_use == kNever; });
    for (const size_t position : {1, 2, 0}) seat(position, [](const Value&) { return true; });

    for (const Value* operand : seated) {
      if (operand != nullptr && operand->reg) pinned_ |= 1U << *operand->reg;
    }
    for (size_t position = 0; position < (from_memory ? 2 : 3); ++position) {
      if (seated[position] != nullptr) in_register(*seated[position]);
    }

    Value& result = values_[instruction.value];
    const bool in_place = seated[0] != nullptr && seated[0]->next_use == kNever;
    const x86::Vec first =
        in_place ? give(*std::exchange(seated[0]->reg, std::nullopt), result) : allocate(result);
    const auto reg_at = [&](size_t position) {
      return seated[position] != nullptr ? x86::zmm(*seated[position]->reg) : first;
    };
    if (seated[0] != nullptr && !in_place) out_.vmovdqa64(first, reg_at(0));
    const u8 table = compose(function.table, tables);
    if (from_memory) {
      out_.vpternlogq(first, reg_at(1), address(*seated[2]->home), table);
    } else {
      out_.vpternlogq(first, reg_at(1), reg_at(2), table);
    }
  }

  const TernaryProgram& program_;
  asmjit::StringLogger listing_;
  asmjit::CodeHolder code_;
  x86::Assembler out_;
  Vector<Value> values_;
  std::array<std::optional<uop::Place>, std::size(kAnchorRegisters)> anchored_;
  u32 registers_ = 32;
  std::array<Value*, 32> owners_{};
  u32 free_ = 0;
  u32 pinned_ = 0;  // in use by the current instruction
  u32 spill_count_ = 0;
  Vector<u32> free_spills_;
};

class SliceCode final : public uop::PreparedNetlist {
 public:
  SliceCode(uop::BitSlices& domain, Code code, u32 spills)
      : domain_(domain), code_(std::move(code)), spills_(spills) {}

  void run(std::span<const u32> anchors) override {
    code_.entry<Entry>()(domain_.slots(), anchors.data(), domain_.scratch(1 + spills_) + 1);
  }
  size_t footprint() const override { return sizeof *this; }  // the code cache counts the rest

 private:
  uop::BitSlices& domain_;
  Code code_;
  u32 spills_;
};

}  // namespace

std::unique_ptr<uop::PreparedNetlist> compile_slices(const uop::Netlist& netlist,
                                                     uop::BitSlices& domain, const Target& target,
                                                     CodeCache& cache, std::string_view name) {
  if (target.cpu.level != Cpu::Level::Avx512) return nullptr;
  if (netlist.nodes.size() + netlist.stores.size() > kLargestNetlist) return nullptr;
  const TernaryProgram program(netlist);
  SliceWriter writer(program, target);
  const Bytes bytes = writer.write();
  if (target.dump != nullptr) target.dump->print("; bit-slices of {}\n{}", name, writer.listing());
  return std::make_unique<SliceCode>(
      domain, cache.install(bytes, fmt::format("bit-slices of {}", name)), writer.spill_count());
}

}  // namespace quintet::jit::netlist

#else

std::unique_ptr<quintet::uop::PreparedNetlist> quintet::jit::netlist::compile_slices(
    const uop::Netlist& /*netlist*/, uop::BitSlices& /*domain*/, const Target& /*target*/,
    CodeCache& /*cache*/, std::string_view /*name*/) {
  return nullptr;
}

#endif
