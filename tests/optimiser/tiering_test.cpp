// What the default tier compiles, and how often it leaves compiled code. All is counted, not timed.

#include <gtest/gtest.h>

#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::runtime {
namespace {

// A threshold of its own turns off the compile budget, which goes by the clock.
constexpr u32 kThreshold = 100;

struct Ran {
  Ran(const std::string& source, u64 fuel)
      : session(LoadedProgram::load(format_named("ksasm"),
                                    Source::holding("case", source + "\nCONST:\n")),
                {.hot_threshold = kThreshold, .verify = true}) {
    EXPECT_EQ(session.run({.fuel = fuel}), Outcome::OutOfFuel);
  }

  // Of running on for so many instructions.
  Stats more(u64 fuel) {
    const Stats before = session.stats();
    session.run({.fuel = fuel});
    Stats after = session.stats();
    after.exits -= before.exits;
    after.calls -= before.calls;
    after.compilations -= before.compilations;
    return after;
  }

  Session session;
};

std::string repeated(int times, fmt::format_string<int&> pattern) {
  std::string text;
  for (int i = 0; i < times; ++i) text += fmt::format(pattern, i);
  return text;
}

constexpr int kRoutines = 200;

std::string routines() {
  return repeated(kRoutines, "r{0}: add:i32 x, $({0})\n jump:p24 _, [back]\n") +
         ":p24 back: 0 at: 0 :i32 x: 0\n";
}

void expect_settled(Ran& ran) {
  const Stats later = ran.more(200'000);
  EXPECT_EQ(later.compilations, 0U);
  EXPECT_EQ(later.calls, 0U);
  EXPECT_LE(later.exits, 4U);
}

TEST(Tiering, AFlatProfileIsCompiledAboutOnceAndLinked) {
  Ran ran("top:\n" + repeated(kRoutines, "call:p24 back, r{}\n") + "jump:p24 _, top\n" + routines(),
          600'000);
  EXPECT_LE(ran.session.stats().compiled_ops, 2U * 4 * kRoutines);
  expect_settled(ran);
}

TEST(Tiering, AJumpToHundredsOfPlacesStaysInCompiledCode) {
  Ran ran(fmt::format("top: add:p24 step, $(3)\n mod:p24 step, $({})\n", 3 * kRoutines) +
              "copy:p24 at, step\n add:p24 at, $(table)\n copy:p24 at, [at]\n"
              "call:p24 back, [at]\n jump:p24 _, top\n" +
              routines() + ":p24 step: 0 table:" + repeated(kRoutines, " r{}"),
          1'000'000);
  const Stats later = ran.more(200'000);
  EXPECT_EQ(later.compilations, 0U);
  EXPECT_LE(later.exits, 4U);
}

TEST(Tiering, AShortLoopDoesNotTakeInTheColdCodeAfterIt) {
  Ran ran("top: copy:i32 n, $(5000)\n loop: sub:i32 n, $(1)\n bpos:i32 n, loop\n" +
              repeated(1000, "xor:i32 x, $({})\n") + "jump:p24 _, top\n :i32 n: 0 x: 0\n",
          100'000);
  EXPECT_GT(ran.session.stats().compilations, 0U);
  EXPECT_LT(ran.session.stats().compiled_ops, 20U);
}

TEST(Tiering, ConstantsAreFoldedAfterALoopThatFillsMemory) {
  Ran ran(
      "fill: copy:u8 [p], $(1)\n add:p24 p, $(1)\n sub:i16 n, $(1)\n bpos:i16 n, fill\n"
      "loop: swz:i32*8 v, $(1, 2, 3, 4, 5, 6, 7, 0)\n jump:p24 _, loop\n"
      ":p24 p: 65536 :i16 n: 5000 :i32 v: 1 2 3 4 5 6 7 8\n",
      50'000);
  expect_settled(ran);
}

TEST(Tiering, CallsAreCountedByPlace) {
  Ran ran("loop: add:f64 x, $(1.0)\n sin:f64 y, x\n jump:p24 _, loop\n :f64 x: 0 y: 0\n", 30'000);
  const std::vector<Transition> commonest = ran.session.executor().commonest_transitions(1);
  ASSERT_EQ(commonest.size(), 1U);
  EXPECT_TRUE(commonest[0].is_call);
  EXPECT_EQ(commonest[0].location, 8U);
  EXPECT_EQ(commonest[0].times, ran.session.stats().calls);
  EXPECT_NEAR(static_cast<double>(commonest[0].times), 10'000, 2 * kThreshold);
}

}  // namespace
}  // namespace quintet::runtime
