// What the micro-ops mean, against values worked out by other means.

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include <cmath>
#include <limits>

#include "tests/engine/scripted_guest.h"
#include "uop/arithmetic.h"
#include "uop/bulk.h"
#include "uop/evaluate.h"
#include "uop/printer.h"
#include "uop/verifier.h"

namespace quintet::uop {
namespace {

using quintet::testing::ScriptedGuest;
using enum Opcode;
using enum Type;

constexpr u64 kAllOnes = ~u64{0};
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr u64 kOddNan = 0xFFF0'0000'0000'1234;

u64 minus(u64 value) { return -value; }

TEST(Arithmetic, GivesTheEdgeCasesOfTheTable) {
  struct Case {
    Opcode opcode;
    Type type;
    u64 a, b, expected;
  };
  const Case cases[] = {
      {Div, I64, kSignBit, kAllOnes, kSignBit},
      {Div, U64, 7, 0, 0},
      {Div, I64, minus(7), 2, minus(3)},
      {Rem, I64, kSignBit, kAllOnes, 0},
      {Rem, U64, 7, 0, 7},
      {Mod, I64, minus(7), minus(3), 2},
      {Pow, I64, 3, 5, 243},
      {Pow, I64, 2, minus(1), 0},
      {Pow, I64, kAllOnes, minus(3), kAllOnes},
      {Shl, U8, 1, 65, 2},
      {Shr, I16, minus(8), 1, minus(4)},
      {MulHigh, U64, kAllOnes, kAllOnes, kAllOnes - 1},
      {Abs, I64, kSignBit, 0, kSignBit},
      {Add, F64, kOddNan, 0, kCanonicalNan},
      {Neg, F64, kOddNan, 0, kOddNan ^ kSignBit},
      {Min, F64, 0, kSignBit, kSignBit},
      {Max, F64, kSignBit, 0, 0},
      {Max, F64, as_bits(1), kOddNan, kCanonicalNan},
      {Mod, F64, as_bits(-1e-30), as_bits(1), 0},
      {Round, F64, as_bits(2.5), 0, as_bits(2)},
      {Sign, F64, kOddNan, 0, 0},
  };
  for (const Case& c : cases) {
    EXPECT_EQ(compute(c.opcode, c.type, c.a, c.b), c.expected) << "case " << &c - cases;
  }
}

TEST(Arithmetic, ConversionsSaturate) {
  EXPECT_EQ(convert(I64, F64, as_bits(1e300)), kSignBit - 1);
  EXPECT_EQ(convert(I64, F64, as_bits(-kInfinity)), kSignBit);
  EXPECT_EQ(convert(U64, F64, as_bits(-1.5)), 0U);
  EXPECT_EQ(convert(U64, F64, as_bits(0x1p64)), kAllOnes);
  EXPECT_EQ(convert(I64, F64, kOddNan), 0U);
  EXPECT_EQ(convert(F64, U64, kAllOnes), as_bits(0x1p64));
}

double math(MathFunction function, double x) {
  return as_real(apply_to_one(function, as_bits(x), 0));
}

TEST(Math, IsExactAtPowersAndRightAtTheEndsOfItsRange) {
  double power = 1;
  for (int k = 0; k <= 22; ++k, power *= 10) {
    EXPECT_EQ(math(MathFunction::Exp10, k), power);
    EXPECT_EQ(math(MathFunction::Log10, power), k);
  }
  for (int k = -1000; k <= 1000; k += 37) {
    EXPECT_EQ(math(MathFunction::Exp2, k), std::ldexp(1, k));
    EXPECT_EQ(math(MathFunction::Log2, std::ldexp(1, k)), k);
  }
  EXPECT_DOUBLE_EQ(math(MathFunction::Sinh, -710), std::sinh(-710));
  EXPECT_DOUBLE_EQ(math(MathFunction::Acosh, 1e300), std::acosh(1e300));
  EXPECT_EQ(as_bits(math(MathFunction::Log, -1)), kCanonicalNan);
}

TEST(Math, WholeLog10IsTheLogarithmTruncated) {
  std::vector<double> values{0, -0.0, -5, 0.5, kInfinity, as_real(kOddNan)};
  for (int i = 0; i < 64; ++i) {
    for (const double edge : {std::pow(10, i), std::pow(2, i)}) {
      values.insert(values.end(), {edge - 1, std::nextafter(edge, 0), edge, edge + 1});
    }
  }
  for (const double x : values) {
    const u64 logarithm = apply_to_one(MathFunction::Log10, as_bits(x), 0);
    EXPECT_EQ(apply_to_one(MathFunction::WholeLog10, as_bits(x), 0),
              compute_real(Opcode::Trunc, logarithm, 0))
        << x;
  }
}

TEST(Math, SquaresAreProductsWhateverTheOtherLanesHold) {
  const Lanes bases{as_bits(0.1), as_bits(-1e200), as_bits(3)};
  const Lanes powers = power(bases, {as_bits(2), as_bits(2), as_bits(3)}, 3);
  EXPECT_EQ(powers[0], as_bits(0.1 * 0.1));
  EXPECT_EQ(powers[1], as_bits(kInfinity));
  EXPECT_EQ(powers[2], as_bits(27));
  EXPECT_EQ(power(bases, {as_bits(2)}, 1)[0], powers[0]);
}

TEST(Math, GivesTheSameBitsAtEveryWidth) {
  const Lanes a{as_bits(0.3),       as_bits(-2.5), as_bits(1e22), kOddNan, as_bits(710), 1,
                as_bits(kInfinity), as_bits(17)};
  const Lanes b{a[7], a[6], a[5], a[4], a[3], a[2], a[1], a[0]};
  for (unsigned code = 0; code < kMathFunctionCount; ++code) {
    const auto function = static_cast<MathFunction>(code);
    const Lanes wide = apply(function, a, b, kMaxLanes);
    for (unsigned i = 0; i < kMaxLanes; ++i)
      EXPECT_EQ(wide[i], apply_to_one(function, a[i], b[i])) << code;
  }
}

TEST(Bulk, CopyActsOneElementAtATime) {
  constexpr u32 kElements = 32;
  std::mt19937 random(1);
  for (u32 round = 0; round < 20'000; ++round) {
    const Type type = std::array{U8, U16, U24, U32, U64}[round % 5];
    const u32 size = size_of(type);
    const auto anywhere = [&] { return static_cast<u32>(random() % kElements * size); };
    const auto stride = [&] {
      return std::array{0U, size, (kElements - 1) * size, anywhere()}[random() % 4];
    };
    const Op op{.d = cell(type, anywhere()),
                .a = cell(type, anywhere()),
                .count = round % 41,
                .element_size = size,
                .source_stride = stride(),
                .destination_stride = stride()};
    std::vector<u8> memory(kElements * size);
    std::iota(memory.begin(), memory.end(), 0);
    std::vector<u8> expected = memory;
    for (u32 i = 0; i < op.count; ++i) {
      std::memmove(&expected[(op.d.offset() + i * op.destination_stride) % memory.size()],
                   &expected[(op.a.offset() + i * op.source_stride) % memory.size()], size);
    }
    copy(op, memory);
    ASSERT_EQ(memory, expected) << round;
  }
}

TEST(Machine, KnowsWhichCodeAWriteMakesStale) {
  Machine machine(1024, 0);
  machine.watch({16, 24}, kCode);
  machine.watch({24, 28}, kFolded);
  machine.set(cell(U32, 20), 0);
  machine.set(cell(U32, 28), 1);
  EXPECT_EQ(machine.stale(), Machine::Stale::Nothing);
  machine.set(cell(U8, 27), 1);
  EXPECT_EQ(machine.stale(), Machine::Stale::CompiledCode);
  machine.set(cell(U8, 23), 1);
  EXPECT_EQ(machine.stale(), Machine::Stale::AllCode);
  EXPECT_EQ(machine.widen({500, 504}, kCode), (Range{24, 1024}));
  EXPECT_EQ(machine.widen({2, 4}, kFolded), (Range{0, 24}));
}

TEST(Verifier, SaysWhatIsWrong) {
  Machine machine(64, 64);
  const auto fault_of = [&](const std::function<void(Builder&)>& lower) {
    Builder builder(machine, 0, 1);
    lower(builder);
    builder.halt(0);
    return verify(std::move(builder).finish(), machine);
  };
  EXPECT_EQ(fault_of([](Builder& b) { b.move(cell(U8, 63), constant(1.0)); }), "");
  EXPECT_EQ(fault_of([](Builder& b) { b.move(cell(U16, 63), constant(U16, 1)); }),
            "block @0, op 0 (Move): a cell lies outside the machine");
  EXPECT_EQ(fault_of([](Builder& b) { b.compute(Xor, cell(F64, 0), cell(F64, 0), cell(F64, 8)); }),
            "block @0, op 0 (Xor): an operand is missing or of the wrong kind");
  EXPECT_EQ(fault_of([](Builder& b) { b.jump(0); }),
            "block @0, op 0 (Jump): only the last op may and must end it");
}

TEST(Printer, ListsOpsUnderTheirInstructions) {
  ScriptedGuest guest(
      {[](Builder& b) {
         b.load(cell(F64, 64), {cell(U24, 8), 8, 16}, 4);
       },
       [](Builder& b) { b.branch(Condition::Lt, cell(I32, 0), constant(I32, minus(1)), 0, 2); }});
  Builder builder(guest.machine(), 0, 10);
  guest.lower(0, builder);
  StringOutput out;
  print(std::move(builder).finish(), guest, out);
  EXPECT_EQ(out.text,
            "block @0, 2 instructions\n"
            "  ; instruction 0\n"
            "    f64[0x40] = Load*4 memory(u24[0x8] * 8 + 0x10)\n"
            "  ; instruction 1\n"
            "    Branch i32[0x0] < -1:i32 -> @0, else @2\n");
}

// Every op that computes, on every type and CPU level, with its second operand in a register and as
// a constant, which the compiler treats quite differently.
class EveryOp : public ::testing::Test {
 protected:
  static constexpr u64 kIntegers[] = {0,
                                      1,
                                      2,
                                      7,
                                      10,
                                      64,
                                      641,
                                      0x7FFF,
                                      0xFF'FFFF,
                                      0x8000'0000,
                                      1'000'000'007,
                                      0x7FFF'FFFF'FFFF'FFFF,
                                      kSignBit,
                                      kAllOnes - 6,
                                      kAllOnes,
                                      0xA5A5'1234'F00D'BEEF};
  static constexpr double kReals[] = {
      0.0,     -0.0,   1,         -1,         2.5,
      -3.5,    0.1,    1e300,     -1e-310,    0x1p63,
      -0x1p63, 0x1p64, kInfinity, -kInfinity, std::bit_cast<double>(kOddNan),
      4e9};
  static constexpr unsigned kValues = std::size(kIntegers);

  static u64 value(Type type, unsigned index) {
    return is_float(type) ? as_bits(kReals[index % kValues])
                          : wrap(type, kIntegers[index % kValues]);
  }

  // Register 0 is a, and register 1 is b. Each of the others gets one result.
  static void check(Op op, const runtime::EngineOptions& options) {
    std::vector<Op> ops(1 + (op.b.present() ? kValues - 3 : 0), op);
    ScriptedGuest::Script script;
    for (unsigned i = 0; i < ops.size(); ++i) {
      ops[i].d = ScriptedGuest::reg(2 + i, op.d.type);
      if (i > 0) ops[i].b = constant(op.b.type, value(op.b.type, i + op.lanes));
      script.emplace_back([each = ops[i]](Builder& b) {
        b.compute(each.opcode, each.d, each.a, each.b, each.lanes);
      });
    }
    ScriptedGuest guest(script);
    runtime::Executor executor(guest, options);
    for (unsigned pair = 0; pair < kValues * kValues; pair += op.lanes) {
      Machine& machine = guest.machine();
      Lanes a{};
      Lanes b{};
      for (unsigned i = 0; i < op.lanes; ++i) {
        machine.set(op.a.lane(i), a[i] = value(op.a.type, pair + i));
        if (op.b.present())
          machine.set(op.b.lane(i), b[i] = value(op.b.type, (pair + i) / kValues));
      }
      machine.location = 0;
      ASSERT_EQ(executor.run(), runtime::Stop::Halted) << executor.error()->message;
      for (const Op& each : ops) {
        if (each.b.is_constant()) b.fill(each.b.bits);
        const Lanes expected = evaluate(each, a, b, {});
        for (unsigned i = 0; i < op.lanes; ++i) {
          if (machine.get(each.d.lane(i)) == wrap(op.d.type, expected[i])) continue;
          FAIL() << to_string(each) << " on " << a[i] << " and " << b[i] << ", "
                 << options.cpu.name();
        }
      }
    }
  }

  static void check_all(const runtime::EngineOptions& options) {
    for (unsigned code = 0; code <= static_cast<unsigned>(Trunc); ++code) {
      for (unsigned index = 0; index < kTypeCount * 2; ++index) {
        const auto opcode = static_cast<Opcode>(code);
        const auto type = static_cast<Type>(index / 2);
        if (info(opcode).domain == (is_float(type) ? Domain::Integer : Domain::Float)) continue;
        Op op{opcode, static_cast<u8>(index % 2 == 0 ? 1 : kMaxLanes)};
        op.d = op.a = ScriptedGuest::reg(0, type);
        if (info(opcode).form == Form::Binary) op.b = ScriptedGuest::reg(1, type);
        for (unsigned to = 0; to < (opcode == Convert ? kTypeCount : 1); ++to) {
          if (opcode == Convert) op.d.type = static_cast<Type>(to);
          check(op, options);
        }
      }
    }
  }
};

TEST_F(EveryOp, InTheInterpreter) { check_all({.tier = runtime::Tier::Interp, .verify = true}); }

TEST_F(EveryOp, Compiled) {
  for (const Cpu& cpu : Cpu::available()) {
    if (!cpu.aes) check_all({.tier = runtime::Tier::Jit, .cpu = cpu, .verify = true});
  }
}

}  // namespace
}  // namespace quintet::uop
