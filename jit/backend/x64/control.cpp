// Frames, branches, tests and calls.

#include <algorithm>

#include "jit/backend/x64/emitter.h"
#include "uop/opcodes.h"

namespace quintet::jit {
namespace x64 {
namespace {

constexpr x86::Gp kPreserved[] = {x86::rbp, x86::r12, x86::r13, x86::r14, x86::r15};
constexpr x86::Gp kArguments[] = {x86::rdi, x86::rsi, x86::rdx, x86::rcx};
constexpr i32 kPage = 4096;

bool is_negated(Cond cond) { return (static_cast<unsigned>(cond) & 1) != 0; }

}  // namespace

Emitter::Emitter(const Function& function, const Allocation& allocation, const Target& target)
    : jit::Emitter(function, allocation, target),
      uses_upper_lanes_(std::ranges::any_of(
          function.insts, [](const Inst& inst) { return inst.kind > Kind::V128; })) {
  attach(a_);
  a_.addEncodingOptions(asmjit::EncodingOptions::kOptimizedAlign);
}

// The frame is aligned to 64, and the old stack pointer is kept just past it.
void Emitter::save_registers() {
  a_.push(kBase);
  for (const x86::Gp& reg : kPreserved) {
    if (must_save(reg.id())) a_.push(reg);
  }
  a_.mov(kBase, kArguments[0]);
  if (!has_frame()) return;
  a_.mov(kScratch, x86::rsp);
  a_.sub(x86::rsp, 8);
  a_.and_(x86::rsp, -64);
  a_.mov(x86::ptr(x86::rsp), kScratch);
}

void Emitter::open_frame() {
  const auto frame = static_cast<i32>(allocation_.frame_bytes);
  if (frame != 0) a_.sub(x86::rsp, frame);
  // Touching each page in turn, from the top, cannot step over the stack's guard page.
  for (i32 offset = frame - kPage; offset >= 0; offset -= kPage)
    a_.mov(x86::ptr(x86::rsp, offset), kScratch);
}

void Emitter::epilogue() {
  if (has_frame()) a_.mov(x86::rsp, x86::ptr(x86::rsp, static_cast<i32>(allocation_.frame_bytes)));
  if (uses_upper_lanes_) a_.vzeroupper();
  a_.mov(x86::eax, kSpare.r32());
  for (size_t i = std::size(kPreserved); i-- > 0;) {
    if (must_save(kPreserved[i].id())) a_.pop(kPreserved[i]);
  }
  a_.pop(kBase);
  a_.ret();
}

void Emitter::follow_link(Value link) {
  const Label unlinked = a_.newLabel();
  a_.mov(kScratch, x86::ptr(integer_register(link, 8, kScratch)));
  a_.test(kScratch, kScratch);
  a_.short_().jz(unlinked);
  if (uses_upper_lanes_) a_.vzeroupper();
  if (allocation_.frame_bytes != 0) a_.add(x86::rsp, allocation_.frame_bytes);
  a_.jmp(kScratch);
  a_.bind(unlinked);
}

void Emitter::set_result(u32 result) { a_.mov(kSpare.r32(), result); }

void Emitter::start_block(bool heads_loop) {
  flags_ = {};
  if (heads_loop) a_.align(asmjit::AlignMode::kCode, 32);
}

void Emitter::jump(Label target) { a_.jmp(target); }
void Emitter::jump_if(Test test, Label target) { a_.j(set_flags(test), target); }

// The first two vector arguments go in the scratch registers.
void Emitter::call(const Inst& inst, Place to) {
  for (u32 i = 0; i < inst.args.size() && inst.args[i] != kNoValue; ++i) {
    if (inst.kind != Kind::Int) {
      copy({Place::Where::Vector, i}, inst.args[i]);
    } else if (is_constant(inst.args[i])) {
      load_integer(kArguments[i], inst.args[i]);
    } else {
      a_.mov(kArguments[i], slot({Place::Where::Stack, allocation_.arguments_at + 8 * i}, 8));
    }
  }
  if (uses_upper_lanes_ && inst.kind <= Kind::V128) a_.vzeroupper();
  a_.mov(kScratch, inst.number);
  a_.call(kScratch);
  move(to,
       inst.kind == Kind::Int ? Place{Place::Where::Integer, kScratch.id()}
                              : Place{Place::Where::Vector, 0},
       inst.kind);
  flags_ = {};
}

x86::CondCode Emitter::set_flags(Test test) {
  if (is_negated(test.cond)) return x86::negateCond(set_flags(opposite(test)));
  if (flags_.test != test) {
    flags_ = {test, is_float(test.type) ? compare_reals(test) : compare_integers(test)};
  }
  return flags_.code;
}

x86::CondCode Emitter::compare_integers(Test test) {
  using enum x86::CondCode;
  const unsigned size = size_of(test.type);
  const bool with_zero = is_constant(test.b) && function_[test.b].number == 0;
  if (with_zero && flags_.result == test.a && size_of(function_[test.a].type) == size) {
    if (test.cond == Cond::Eq) return kZero;
    if (test.cond == Cond::Lt && is_signed(test.type)) return kSign;
  }
  const Operand b = integer_operand(test.b, size, kSpare);
  const Operand a = b.isMem() ? Operand(integer_register(test.a, size, kScratch))
                              : register_or_slot(test.a, size, kScratch);
  if (test.cond == Cond::NoBits) {
    b.isMem() ? a_.emit(Id::kIdTest, b, a) : a_.emit(Id::kIdTest, a, b);
    return kZero;
  }
  const bool tests_itself = with_zero && a.isReg();
  a_.emit(tests_itself ? Id::kIdTest : Id::kIdCmp, a, tests_itself ? a : b);
  if (test.cond == Cond::Eq) return kZero;
  if (test.cond == Cond::Lt) return is_signed(test.type) ? kSignedLT : kUnsignedLT;
  return is_signed(test.type) ? kSignedLE : kUnsignedLE;
}

x86::CondCode Emitter::compare_reals(Test test) {
  const Kind of = kind(test.a);
  if (test.cond != Cond::Eq && of == Kind::Real) {
    // With the operands exchanged, a NaN fails "above" as it must fail "less".
    a_.emit(choose({Id::kIdUcomisd, Id::kIdVucomisd}), vector_register(test.b, kVectorScratch),
            vector_operand(test.a));
    if (test.cond == Cond::Unordered) return x86::CondCode::kParityEven;
    return test.cond == Cond::Lt ? x86::CondCode::kA : x86::CondCode::kAE;
  }
  // No one flag says these, so they go through a mask.
  const Predicate predicate = test.cond == Cond::Eq ? kEqual : kUnordered;
  const x86::Vec mask = vector_of(kVectorScratch, of);
  const x86::Vec a = vector_register(test.a, kVectorScratch);
  const x86::Vec b = vector_register(test.b, kVectorSpare);
  if (has_avx512()) {
    a_.emit(Id::kIdVcmppd, x86::k1, a, b, predicate);
    a_.kmovw(x86::eax, x86::k1);
  } else if (has_avx()) {
    a_.emit(Id::kIdVcmppd, mask, a, b, predicate);
    a_.emit(Id::kIdVmovmskpd, x86::eax, mask);
  } else {
    move_vector(mask, a, of);
    a_.emit(Id::kIdCmppd, mask, b, predicate);
    a_.emit(Id::kIdMovmskpd, x86::eax, mask);
  }
  a_.test(x86::eax, low_bits(size_of(of) / 8));
  return x86::CondCode::kNotZero;
}

}  // namespace x64

RegisterFile registers_of(const Cpu& cpu) {
  using namespace asmjit::x86;
  RegisterFile file;
  for (const Gp& reg : {rsi, rdi, rcx, r8, r9, r10, r11}) file.integers.push_back(reg.id());
  for (const Gp& reg : x64::kPreserved) {
    file.integers.push_back(reg.id());
    file.preserved_integers |= u32{1} << reg.id();
  }
  const u8 count = cpu.level == Cpu::Level::Avx512 ? 32 : 16;
  for (u8 number = x64::kVectorSpare + 1; number < count; ++number) file.vectors.push_back(number);
  return file;
}

// For vfixupimmpd, whose table here keeps the destination for a NaN and takes the source otherwise.
std::span<const u64> canon_constants(const Cpu& cpu) {
  static constexpr u64 kNanAndTable[] = {uop::kCanonicalNan, 0x1111'1100};
  return std::span(kNanAndTable).first(cpu.level == Cpu::Level::Avx512 ? 2 : 0);
}

std::unique_ptr<Emitter> make_emitter(const Function& function, const Allocation& allocation,
                                      const Target& target) {
  return std::make_unique<x64::Emitter>(function, allocation, target);
}

}  // namespace quintet::jit
