// The optimiser's output, and the back end at sizes that no small program reaches.

#include <gtest/gtest.h>

#include <random>

#include "jit/backend/target.h"
#include "jit/ir/builder.h"
#include "jit/ir/verifier.h"
#include "jit/passes/passes.h"
#include "tests/engine/scripted_guest.h"

namespace quintet::jit {
namespace {

using quintet::testing::ScriptedGuest;
using enum uop::Type;

constexpr size_t kCacheBytes = size_t{64} << 20;

Value load(Builder& b, i32 offset, Type type = U64) {
  return b.load(Kind::Int, type, {b.base(), offset});
}

u64 run(Builder& b, void* base) {
  CodeCache cache(kCacheBytes, false);
  const Code code = assemble(b.function(), {.cpu = Cpu::host(), .verify = true}, cache, "test");
  return code.entry<u64(void*)>()(base);
}

// The names of the ops in the first block of the first loop that is compiled.
std::string first_loop_of(ScriptedGuest& guest) {
  StringOutput dump;
  Optimisations checked_loops_only;
  checked_loops_only.disable(Optimisation::CountedLoops);
  runtime::Executor(guest, {.hot_threshold = 5,
                            .verify = true,
                            .dump = &dump,
                            .disabled_optimisations = checked_loops_only.disabled})
      .run(100);
  std::string ops;
  for (size_t at = dump.text.find("; loop"); !ops.ends_with("Jump ");) {
    at = dump.text.find_first_of("ABCDEFGHJLMNOPRSTWX", dump.text.find('\n', at));
    ops += dump.text.substr(at, dump.text.find_first_of("./ ", at) - at) + " ";
  }
  return ops;
}

TEST(Builder, TakesAConstantCountModuloTheWidth) {
  Optimisations plain;
  plain.disable(Optimisation::Algebra);
  Builder b(plain);
  const Value word = load(b, 0);
  EXPECT_EQ(b.binary_with(Opcode::Shr, U64, word, 515), b.binary_with(Opcode::Shr, U64, word, 3));
}

TEST(Builder, FoldsWithWhatItKnowsOfEachBit) {
  Builder b;
  const Value byte = load(b, 0, U8);
  const Value word = load(b, 8);
  EXPECT_EQ(b.extend(I16, byte), byte);
  EXPECT_EQ(b.binary_with(Opcode::Shr, U64, byte, 8), b.integer(0));
  EXPECT_EQ(b.compare({Cond::Lt, U32, byte, b.integer(256)}), b.integer(1));
  EXPECT_EQ(b.binary_with(Opcode::Add, U32, b.extend(U32, word), 1),
            b.binary_with(Opcode::Add, U32, word, 1));
  EXPECT_EQ(b.binary_with(Opcode::Rem, U64, word, 16), b.binary_with(Opcode::And, U64, word, 15));
  EXPECT_NE(b.extend(U16, word), b.extend(I16, word));
}

TEST(Builder, RecognisesRotationsAndUnsignedShifts) {
  Builder b;
  const Value word = load(b, 0);
  const auto shifted_right = [&](u64 kept_bits) {
    return b.binary_with(Opcode::And, U64, b.binary_with(Opcode::Shr, I64, word, 8),
                         low_bits(kept_bits));
  };
  const auto rotated = [&](u64 left) {
    return b.binary(Opcode::Or, U64, shifted_right(56),
                    b.binary_with(Opcode::Shl, U64, word, left));
  };
  EXPECT_EQ(shifted_right(56), b.binary_with(Opcode::Shr, U64, word, 8));
  EXPECT_EQ(b[shifted_right(57)].opcode, Opcode::And);
  EXPECT_EQ(b[rotated(56)].opcode, Opcode::Rotate);
  EXPECT_EQ(b[rotated(55)].opcode, Opcode::Or);

  b.store(U64, {b.base(), 0}, rotated(56));
  b.leave(b.add_exit({}));
  u64 memory = 0x8123'4567'89AB'CDEF;
  run(b, &memory);
  EXPECT_EQ(memory, 0xEF81'2345'6789'ABCD);
}

TEST(Builder, DividesByAnyConstant) {
  std::mt19937_64 random(1);
  const auto any_size = [&] {
    return random() % 2 == 0 ? random() >> random() % 64 : -(random() >> random() % 64);
  };
  for (int round = 0; round < 300; ++round) {
    const u64 divisor = any_size() | 2;
    const Type source = std::array{U16, U32, U64, I32, I64}[round % 5];
    const Type type = is_signed(source) ? I64 : U64;
    if (is_signed(type) && divisor == ~u64{0}) continue;
    // Multiples of the divisor and their neighbours are where a reciprocal goes wrong first.
    std::array<u64, 64> values{};
    for (u64& value : values) value = wrap(source, any_size() / divisor * divisor - random() % 2);
    values[0] = wrap(source, low_bits(8 * size_of(source) - 1));
    values[1] = wrap(source, values[0] + 1);
    values[2] = wrap(source, ~u64{0});
    Builder b;
    for (i32 at = 0; at < static_cast<i32>(sizeof values); at += 8) {
      b.store(U64, {b.base(), at}, b.binary_with(Opcode::Div, type, load(b, at, source), divisor));
    }
    b.leave(b.add_exit({}));
    std::array<u64, 64> quotients = values;
    run(b, quotients.data());
    for (size_t i = 0; i < values.size(); ++i) {
      const u64 expected = is_signed(type) ? static_cast<i64>(values[i]) / static_cast<i64>(divisor)
                                           : values[i] / divisor;
      ASSERT_EQ(quotients[i], expected)
          << values[i] << " / " << divisor << " as " << name_of(source);
    }
  }
}

TEST(Compiler, KeepsALoopInRegistersAndChecksItsIndexOnce) {
  const uop::Operand index = ScriptedGuest::reg(0, U32);
  const uop::Operand length = ScriptedGuest::reg(1, U32);
  const uop::Operand element = ScriptedGuest::reg(2, U32);
  ScriptedGuest guest(
      {[&](uop::Builder& b) { b.trap_if(uop::Condition::Eq, length, uop::constant(U32, 0), 1); },
       [&](uop::Builder& b) { b.trap_if(uop::Condition::Ge, index, length, 2); },
       [&](uop::Builder& b) {
         b.load(element, {index, 4});
       },
       [&](uop::Builder& b) { b.compute(uop::Opcode::Add, index, index, element); },
       [&](uop::Builder& b) { b.jump(0); }});
  guest.machine().set(length, 10);
  // Fuel and its check, then one check for both the length and the end of memory.
  EXPECT_EQ(first_loop_of(guest), "Phi Phi Phi Add Guard Guard Load Add Jump ");
}

TEST(Compiler, MixesVectorsWithTheirLanesInRegisters) {
  const uop::Operand reals = ScriptedGuest::reg(0, F64);
  const uop::Operand total = ScriptedGuest::reg(1, F64);
  const uop::Operand bytes = ScriptedGuest::reg(2, U8);
  ScriptedGuest guest({[&](uop::Builder& b) {
    b.compute(uop::Opcode::Add, reals, reals, uop::constant(0.5), 4);
    b.compute(uop::Opcode::Mul, total, total, reals.lane(3));
    b.compute(uop::Opcode::Add, bytes, bytes, uop::constant(U8, 3), 8);
    b.compute(uop::Opcode::Xor, bytes.lane(5), bytes.lane(5), bytes.lane(1));
    b.jump(0);
  }});
  const std::string ops = first_loop_of(guest);
  EXPECT_NE(ops.find("High"), std::string::npos) << ops;
  EXPECT_EQ(ops.find("Load"), std::string::npos) << ops;
}

TEST(Compiler, MasksASteppedPointerOnlyOnceItHasWrapped) {
  const uop::Operand pointer = ScriptedGuest::reg(0, U24);
  const uop::Operand step = ScriptedGuest::reg(1, U24);
  const ScriptedGuest::Script script{[&](uop::Builder& b) {
    b.load(ScriptedGuest::reg(2, U8), {pointer, 1});
    b.compute(uop::Opcode::Add, pointer, pointer, step);
    b.compute(uop::Opcode::Xor, step, step, ScriptedGuest::reg(2, U8));
    b.jump(0);
  }};
  ScriptedGuest upward(script);
  upward.machine().set(step, 1);
  EXPECT_EQ(first_loop_of(upward).find("And"), std::string::npos);

  ScriptedGuest downward(script);
  downward.machine().set(pointer, 4000);
  downward.machine().set(step, 0xFF'FFFF);
  runtime::Executor executor(downward, {.hot_threshold = 5, .verify = true});
  executor.run(4000);
  EXPECT_EQ(downward.machine().get(pointer), 0U);
  EXPECT_GT(executor.stats().jit_instructions, 3800U);
  EXPECT_LT(executor.stats().compilations, 8U);
}

TEST(BackEnd, BranchesAndConstantsReachAcrossMegabytes) {
  Builder b;
  constexpr u64 kSteps = 120'000;
  Value value = load(b, 0);
  b.guard({Cond::Eq, U64, value, b.integer(0)}, b.add_exit({{}, 1}));
  b.store(F64, {b.base(), 8}, b.real(std::bit_cast<u64>(2.5)));
  u64 expected = 5;
  for (u64 step = 0; step < kSteps; ++step) {
    const u64 number = step * 0x9E37'79B9'7F4A'7C15;
    value = b.binary_with(step % 2 == 0 ? Opcode::Xor : Opcode::Add, U64, value, number);
    expected = step % 2 == 0 ? expected ^ number : expected + number;
  }
  b.leave(b.add_exit({{{value, 0, 8, false}}, 2}));

  CodeCache cache(kCacheBytes, false);
  const Code code = assemble(b.function(), {.cpu = Cpu::host(), .verify = true}, cache, "test");
  EXPECT_GT(code.size(), size_t{1} << 20);
  std::array<u64, 2> memory{};
  EXPECT_EQ(code.entry<u64(void*)>()(memory.data()), 1U);
  memory[0] = 5;
  EXPECT_EQ(code.entry<u64(void*)>()(memory.data()), 2U);
  EXPECT_EQ(memory, (std::array{expected, std::bit_cast<u64>(2.5)}));
}

TEST(BackEnd, SpillsToALargeFrameAndReachesFarOffsets) {
  constexpr i32 kLive = 6000;
  constexpr i32 kStride = 129;
  std::vector<u8> memory(kLive * kStride + 8);
  Builder b;
  std::vector<Value> values;
  for (i32 i = 0; i < kLive; ++i) {
    store_unaligned<u64>(&memory[i * kStride], i);
    values.push_back(load(b, i * kStride));
  }
  for (i32 i = 0; i < kLive; ++i) b.store(U64, {b.base(), i * kStride}, values[kLive - 1 - i]);
  b.leave(b.add_exit({}));
  run(b, memory.data());
  for (i32 i = 0; i < kLive; ++i)
    ASSERT_EQ(load_unaligned<i64>(&memory[i * kStride]), kLive - 1 - i);
}

TEST(BackEnd, TheVerifierFindsAValueUsedWhereItIsNotReady) {
  Builder b;
  const BlockId left = b.add_block(1);
  const BlockId right = b.add_block(1);
  b.branch({Cond::Eq, U64, load(b, 0), b.integer(0)}, left, right);
  b.enter(left);
  const Value only_left = load(b, 8);
  b.leave(b.add_exit({}));
  b.enter(right);
  b.leave(b.add_exit({{{only_left, 0, 8, false}}}));
  EXPECT_TRUE(verify(b.function(), lay_out(b.function())).ends_with("uses what is not ready"));
}

}  // namespace
}  // namespace quintet::jit
