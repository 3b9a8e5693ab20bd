// Frames, branches, tests and calls.

#include <algorithm>

#include "jit/backend/a64/emitter.h"
#include "uop/opcodes.h"

namespace quintet::jit {
namespace a64 {
namespace {

constexpr u32 kFirstPreserved = 22;
constexpr u32 kLastPreserved = 28;
constexpr u32 kPage = 4096;

// A conditional branch reaches 1 MB, and adr as far. No op takes more than this many bytes.
constexpr size_t kReach = size_t{1} << 20;
constexpr size_t kMostBytesPerOp = 96;

bool is_negated(Cond cond) { return (static_cast<unsigned>(cond) & 1) != 0; }

bool may_be_out_of_reach(const Function& function, const Allocation& allocation) {
  size_t ops = function.insts.size() + 2 * allocation.saves.size();
  for (const SideExit& exit : function.exits) ops += exit.writes.size() + 1;
  for (const Vector<Value>& inputs : function.phi_inputs) ops += inputs.size();
  return ops * kMostBytesPerOp + function.constants.size() >= kReach;
}

// The start of the page-sized stretch that the most runs of loads and stores reach from the base.
i64 busiest_offset(const Function& function) {
  std::unordered_map<i64, float> runs;
  for (const Inst& inst : function.insts) {
    if (inst.opcode != Opcode::Load && inst.opcode != Opcode::Store) continue;
    if (function[inst.args[0]].opcode != Opcode::Base || inst.args[1] != kNoValue) continue;
    const i64 start = static_cast<i64>(inst.number) / kPage * kPage;
    if (start > 0) runs[start] += function.blocks[inst.block].frequency;
  }
  std::pair<float, i64> best;
  for (const auto& [start, count] : runs) best = std::max(best, {count, start});
  return best.second;
}

}  // namespace

// Tests with few registers also take the far forms, which real programs seldom need.
Emitter::Emitter(const Function& function, const Allocation& allocation, const Target& target)
    : jit::Emitter(function, allocation, target),
      is_large_(target.host_registers != 0 || may_be_out_of_reach(function, allocation)),
      anchor_(busiest_offset(function)) {
  attach(a_);
}

// An even number of them.
Vector<arm::Gp> Emitter::saved_registers() const {
  Vector<arm::Gp> saved{kBase, kAnchor, kPool};
  for (u32 number = kFirstPreserved; number <= kLastPreserved; ++number) {
    if (must_save(number)) saved.push_back(arm::x(number));
  }
  if (saved.size() % 2 != 0) saved.push_back(kScratch);
  return saved;
}

void Emitter::save_registers() {
  a_.stp(arm::x29, arm::x30, arm::ptr_pre(arm::sp, -16));
  a_.mov(arm::x29, arm::sp);
  const Vector<arm::Gp> saved = saved_registers();
  for (size_t i = 0; i < saved.size(); i += 2)
    a_.stp(saved[i], saved[i + 1], arm::ptr_pre(arm::sp, -16));
  a_.mov(kBase, arm::x0);
}

void Emitter::open_frame() {
  // Touching each page in turn cannot step over the stack's guard page.
  for (u32 left = allocation_.frame_bytes; left > 0; left -= std::min(left, kPage)) {
    a_.sub(arm::sp, arm::sp, std::min(left, kPage));
    a_.str(arm::xzr, arm::ptr(arm::sp));
  }
  a_.mov(kAnchor, anchor_);
  a_.add(kAnchor, kAnchor, kBase);
  if (!is_large_) {
    a_.adr(kPool, pool_label_);
    return;
  }
  const Label distance = a_.newLabel();
  const Label past = a_.newLabel();
  a_.adr(kPool, distance);
  a_.ldr(kScratch.w(), arm::ptr(kPool));
  a_.add(kPool, kPool, kScratch);
  a_.b(past);
  a_.bind(distance);
  a_.embedLabelDelta(pool_label_, distance, 4);
  a_.bind(past);
}

void Emitter::epilogue() {
  const Vector<arm::Gp> saved = saved_registers();
  a_.sub(arm::sp, arm::x29, 8 * saved.size());
  for (size_t i = saved.size(); i > 0; i -= 2)
    a_.ldp(saved[i - 2], saved[i - 1], arm::ptr_post(arm::sp, 16));
  a_.ldp(arm::x29, arm::x30, arm::ptr_post(arm::sp, 16));
  a_.mov(arm::w0, kSpare.w());
  a_.ret(arm::x30);
}

void Emitter::follow_link(Value link) {
  const Label unlinked = a_.newLabel();
  a_.ldr(kSpare, arm::ptr(integer_register(link, 8, kScratch)));
  a_.cbz(kSpare, unlinked);
  a_.sub(arm::sp, arm::x29, 8 * saved_registers().size());
  a_.br(kSpare);
  a_.bind(unlinked);
}

void Emitter::set_result(u32 result) { a_.mov(kSpare.w(), result); }

void Emitter::start_block(bool heads_loop) {
  flags_ = {};
  if (heads_loop) a_.align(asmjit::AlignMode::kCode, 16);
}

void Emitter::jump(Label target) { a_.b(target); }

void Emitter::jump_if(Test test, Label target) {
  if (!is_large_) {
    a_.b(set_flags(test), target);
    return;
  }
  const Label past = a_.newLabel();
  a_.b(set_flags(opposite(test)), past);
  a_.b(target);
  a_.bind(past);
}

void Emitter::call(const Inst& inst, Place to) {
  const Place::Where file = inst.kind == Kind::Int ? Place::Where::Integer : Place::Where::Vector;
  if (inst.kind != Kind::Int) {
    // The second argument may be in the register of the first.
    if (inst.args[1] != kNoValue) copy(spare(inst.kind), inst.args[1]);
    copy({file, 0}, inst.args[0]);
    if (inst.args[1] != kNoValue) move({file, 1}, spare(inst.kind), inst.kind);
  }
  for (u32 i = 0; inst.kind == Kind::Int && i < inst.args.size() && inst.args[i] != kNoValue; ++i) {
    if (is_constant(inst.args[i])) {
      materialize({file, i}, inst.args[i]);
    } else {
      move({file, i}, {Place::Where::Stack, allocation_.arguments_at + 8 * i}, Kind::Int);
    }
  }
  a_.mov(kSpare, inst.number);
  a_.blr(kSpare);
  move(to, {file, 0}, inst.kind);
  flags_ = {};
}

arm::CondCode Emitter::set_flags(Test test) {
  if (is_negated(test.cond)) return arm::negateCond(set_flags(opposite(test)));
  if (flags_.test != test)
    flags_ = {test, is_float(test.type) ? compare_reals(test) : compare_integers(test)};
  return flags_.code;
}

arm::CondCode Emitter::compare_integers(Test test) {
  using enum arm::CondCode;
  const unsigned size = size_of(test.type);
  const arm::Gp a = integer_register(test.a, size, kScratch);
  const arm::Gp zero = sized(arm::xzr, size);
  if (test.cond == Cond::NoBits) {
    const u64 mask = function_[test.b].number & low_bits(8 * size);
    if (is_constant(test.b) && arm::Utils::isLogicalImm(mask, 8 * size)) {
      a_.tst(a, mask);
    } else {
      a_.tst(a, integer_register(test.b, size, kSpare));
    }
    return kEQ;
  }
  if (!add_immediate(Id::kIdSubs, Id::kIdAdds, zero, a, test.b)) {
    a_.cmp(a, integer_register(test.b, size, kSpare));
  }
  if (test.cond == Cond::Eq) return kEQ;
  if (test.cond == Cond::Lt) return is_signed(test.type) ? kLT : kLO;
  return is_signed(test.type) ? kLE : kLS;
}

arm::CondCode Emitter::compare_reals(Test test) {
  using enum arm::CondCode;
  const arm::Vec a = vector_register(test.a, kVectorScratch);
  const arm::Vec b = vector_register(test.b, kVectorSpare);
  if (is_vector(kind(test.a))) {
    // Only Unordered comes here. A maximum is NaN if any of its operands is.
    const arm::Vec largest = arm::v(kVectorScratch);
    a_.fmax(largest.d2(), a.d2(), b.d2());
    a_.fmaxp(largest.d(), largest.d2());
    a_.fcmp(largest.d(), largest.d());
    return kVS;
  }
  // These conditions, unlike LT and LE, fail with a NaN.
  a_.fcmp(a, b);
  return test.cond == Cond::Eq   ? kEQ
         : test.cond == Cond::Lt ? kMI
         : test.cond == Cond::Le ? kLS
                                 : kVS;
}

}  // namespace a64

// x18 belongs to the platform, and a call preserves the low halves of v8 to v15, which would then
// have to be saved on entry.
RegisterFile registers_of(const Cpu& /*cpu*/) {
  RegisterFile file;
  for (u32 number = 0; number < a64::kScratch.id(); ++number) file.integers.push_back(number);
  for (u8 number = a64::kFirstPreserved; number <= a64::kLastPreserved; ++number) {
    file.integers.push_back(number);
    file.preserved_integers |= u32{1} << number;
  }
  for (u8 number = 0; number < a64::kVectorSpare; ++number) {
    if (number < 8 || number > 15) file.vectors.push_back(number);
  }
  return file;
}

std::span<const u64> canon_constants(const Cpu& /*cpu*/) { return {&uop::kCanonicalNan, 1}; }

std::unique_ptr<Emitter> make_emitter(const Function& function, const Allocation& allocation,
                                      const Target& target) {
  return std::make_unique<a64::Emitter>(function, allocation, target);
}

}  // namespace quintet::jit
