#pragma once

#include <asmjit/x86.h>

#include <optional>

#include "jit/backend/asmjit.h"
#include "jit/backend/emitter.h"

namespace quintet::jit::x64 {

namespace x86 = asmjit::x86;
using asmjit::InstId;
using asmjit::Operand;
namespace Id = x86::Inst;

// Spilled operands pass through the scratch registers, which also suit multiplying and dividing.
constexpr x86::Gp kBase = x86::rbx;
constexpr x86::Gp kScratch = x86::rax;
constexpr x86::Gp kSpare = x86::rdx;
constexpr u32 kVectorScratch = 0;
constexpr u32 kVectorSpare = 1;

// Predicates of cmppd.
enum Predicate : u8 { kEqual = 0, kUnordered = 3, kOrdered = 7, kAtLeast = 13, kAbove = 14 };

// One operation in its two-operand SSE form and its three-operand AVX form.
struct Encodings {
  InstId sse = Id::kIdNone;
  InstId avx = Id::kIdNone;
};
// For an op that is one instruction; none where the CPU has none.
Encodings encodings_of(Opcode opcode, Kind kind, Type type, Cpu::Level level);

class Emitter final : public jit::Emitter {
 public:
  Emitter(const Function& function, const Allocation& allocation, const Target& target);

 private:
  // control.cpp
  void save_registers() override;
  void open_frame() override;
  void epilogue() override;
  void set_result(u32 result) override;
  void follow_link(Value link) override;
  void start_block(bool heads_loop) override;
  void jump(Label target) override;
  void jump_if(Test test, Label target) override;
  void call(const Inst& inst, Place to) override;
  x86::CondCode set_flags(Test test);
  x86::CondCode compare_integers(Test test);
  x86::CondCode compare_reals(Test test);

  // operands.cpp
  void move(Place to, Place from, Kind kind) override;
  void materialize(Place to, Value floating) override;
  Place spare(Kind kind) const override;
  void write_back(const SideExit::Write& write) override;
  // A register, a frame slot or an immediate of `size` bytes; a wider constant goes to `scratch`.
  Operand integer_operand(Value value, unsigned size, x86::Gp scratch);
  Operand register_or_slot(Value value, unsigned size, x86::Gp scratch);
  x86::Gp integer_register(Value value, unsigned size, x86::Gp scratch);
  x86::Gp integer_result(Value value) const;
  void load_integer(x86::Gp to, Value value);
  void store_integer(x86::Mem to, Value value, unsigned size, x86::Gp scratch);
  void commit(Value value, x86::Gp result);
  Operand vector_operand(Value value);
  x86::Vec vector_register(Value value, u32 scratch);
  x86::Vec vector_result(Value value) const;
  void move_vector(const Operand& to, const Operand& from, Kind kind);
  void commit(Value value, x86::Vec result);
  x86::Mem address(const Inst& inst);  // leaves kSpare free
  x86::Mem in_pool(u32 offset) const { return x86::ptr(pool_label_, static_cast<i32>(offset)); }

  // integers.cpp
  void integer_op(Value value, const Inst& inst) override;
  void two_address(InstId id, Value value, const Inst& inst);
  bool add_by_address(Value value, const Inst& inst);
  void multiply(Value value, const Inst& inst);
  void widening(Value value, const Inst& inst);
  void shift(Value value, const Inst& inst);
  void and_not(Value value, const Inst& inst);
  void widen_into(x86::Gp to, const Operand& from, Type type);
  void select_integer(Value value, const Inst& inst);

  // vectors.cpp
  void vector_op(Value value, const Inst& inst) override;
  bool fuse(Value first, Value user) override;
  void apply(Encodings encodings, Kind kind, x86::Vec d, x86::Vec a, Operand b);
  void apply(Opcode opcode, Kind kind, x86::Vec d, x86::Vec a, const Operand& b);
  bool min_or_max_of_constant(const Inst& inst, x86::Vec d);
  void min_or_max(const Inst& inst, x86::Vec d);
  void unary(const Inst& inst, x86::Vec d);
  void canonicalize(x86::Vec d, x86::Vec a, Kind kind);
  void canonicalize(x86::Vec d, const Inst& inst);
  void select_real(const Inst& inst, x86::Vec d);

  // shapes.cpp
  void reshape(const Inst& inst, x86::Vec d);
  void narrow(const Inst& inst, x86::Vec d, x86::Vec a);
  void to_integers(const Inst& inst, x86::Vec d, x86::Vec a);

  bool has_frame() const { return function_.is_linkable || allocation_.frame_bytes != 0; }
  bool has_avx() const { return target_.cpu.level >= Cpu::Level::Avx2; }
  bool has_avx512() const { return target_.cpu.level == Cpu::Level::Avx512; }
  InstId choose(Encodings encodings) const { return has_avx() ? encodings.avx : encodings.sse; }

  // What the flags say, so that a test need not be repeated.
  struct Flags {
    std::optional<Test> test;
    x86::CondCode code{};
    Value result = kNoValue;  // ZF and SF describe this
  };

  x86::Assembler a_;
  Flags flags_;
  bool uses_upper_lanes_;
};

x86::Gp sized(x86::Gp reg, unsigned size);
inline x86::Mem sized(x86::Mem memory, unsigned size) {
  memory.setSize(size);
  return memory;
}
x86::Vec vector_of(u32 number, Kind kind);
inline x86::Mem slot(Place place, unsigned size) {
  return x86::ptr(x86::rsp, static_cast<i32>(place.index), size);
}

}  // namespace quintet::jit::x64
