#pragma once

#include <asmjit/arm/a64assembler.h>
#if __has_include(<asmjit/arm/armutils.h>)
#include <asmjit/arm/armutils.h>
#else
#include <asmjit/arm/a64utils.h>
#endif

#include <optional>

#include "jit/backend/asmjit.h"
#include "jit/backend/emitter.h"

namespace quintet::jit::a64 {

namespace arm = asmjit::a64;
using Id = arm::Inst::Id;
using asmjit::InstId;
using asmjit::Operand;

constexpr arm::Gp kBase = arm::x19;
// Cells cluster, but far from the base: this points into the commonest cluster.
constexpr arm::Gp kAnchor = arm::x20;
constexpr arm::Gp kPool = arm::x21;
// Spilled operands and constants pass through these.
constexpr arm::Gp kScratch = arm::x15;
constexpr arm::Gp kSpare = arm::x16;
constexpr arm::Gp kFar = arm::x17;  // for an offset that no instruction can hold
constexpr u32 kVectorScratch = 31;
constexpr u32 kVectorSpare = 30;

// For an op on Reals or vectors that is one instruction; kIdNone where there is none.
InstId encoding_of(Opcode opcode, Type type);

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
  Vector<arm::Gp> saved_registers() const;
  arm::CondCode set_flags(Test test);
  arm::CondCode compare_integers(Test test);
  arm::CondCode compare_reals(Test test);

  // operands.cpp
  void move(Place to, Place from, Kind kind) override;
  void materialize(Place to, Value floating) override;
  Place spare(Kind kind) const override;
  void write_back(const SideExit::Write& write) override;
  arm::Gp integer_register(Value value, unsigned size, arm::Gp scratch);
  arm::Gp integer_result(Value value, unsigned size) const;
  void store_integer(const arm::Mem& to, arm::Gp from, unsigned size);
  void commit(Value value, arm::Gp result);
  arm::Vec vector_register(Value value, u32 scratch);
  arm::Vec vector_result(Value value) const;
  void commit(Value value, arm::Vec result);
  // These may use kFar, and address() kScratch too.
  arm::Mem address(const Inst& inst, unsigned size);
  arm::Mem offset_from(arm::Gp base, i64 offset, unsigned size);

  // integers.cpp
  void integer_op(Value value, const Inst& inst) override;
  bool fuse(Value first, Value user) override;
  // Adds a constant with `add`, or its negation with `subtract`. False if it fits neither.
  bool add_immediate(InstId add, InstId subtract, arm::Gp d, arm::Gp a, Value b);
  void arithmetic(const Inst& inst, arm::Gp d);
  void widen_into(arm::Gp to, arm::Gp from, Type type);
  void load_into(arm::Gp to, const arm::Mem& from, Type type);

  // vectors.cpp
  void vector_op(Value value, const Inst& inst) override;
  void canonicalize(arm::Vec d, arm::Vec a, Kind kind, Value nans = kNoValue);

  // shapes.cpp
  void reshape(const Inst& inst, arm::Vec d);

  // What the flags say, so that a test need not be repeated.
  struct Flags {
    std::optional<Test> test;
    arm::CondCode code{};
  };

  arm::Assembler a_;
  Flags flags_;
  bool is_large_;  // a conditional branch may not reach
  i64 anchor_ = 0;
};

inline arm::Gp sized(arm::Gp reg, unsigned size) {
  return size == 8 ? arm::Gp(reg.x()) : arm::Gp(reg.w());
}
// For loads, stores and scalar arithmetic.
inline arm::Vec vector_of(u32 number, Kind kind) {
  return kind == Kind::Real ? arm::Vec(arm::d(number)) : arm::Vec(arm::v(number));
}

// All 16 bytes, as lanes of a size.
inline arm::Vec in_lanes(arm::Vec reg, unsigned size) {
  return size == 1 ? reg.b16() : size == 2 ? reg.h8() : size == 4 ? reg.s4() : reg.d2();
}

}  // namespace quintet::jit::a64
