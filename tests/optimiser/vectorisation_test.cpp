// Loops that must run in host vectors, and leave what the interpreter does at every length.

#include <gtest/gtest.h>

#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::runtime {
namespace {

struct Loop {
  std::string_view name;
  std::string_view element;  // the type of [at]
  int size;
  std::string_view body;
};

constexpr Loop kLoops[] = {
    {"CountsUnderACondition", "i32", 4, "bneg:i32 [at], skip\n add:i32 total, $(1)\n skip:"},
    {"SumsUnderACondition", "i32", 4,
     "copy:i32 x, [at]\n bneg:i32 x, skip\n add:i32 total, x\n skip:"},
    {"SumsIntoAWiderType", "i16", 2, "add total:i64, [at]:i16"},
    {"SumsBytes", "u8", 1, "add total:i32, [at]:u8"},
    {"KeepsAMaximum", "i16", 2, "max:i16 total, [at]"},
    {"Rotates", "i32", 4,
     "copy:i32 x, [at]\n shr:i32 x, $(7)\n and:i32 x, $(0x1FFFFFF)\n"
     "copy:i32 y, [at]\n shl:i32 y, $(25)\n or:i32 x, y\n copy:i32 [at], x"},
};

constexpr u32 kArray = 0x1000;
constexpr u32 kArrayBytes = 0x1000;

// Each round is a trip shorter than the last, so every number of trips is left over in some round.
std::string program_of(const Loop& loop) {
  return fmt::format(
      "fill: rand:{0} [at], $(-100)\n mul:{0} [at], $(101)\n add:p24 at, $({1})\n"
      "sub:i32 n, $(1)\n bpos:i32 n, fill\n"
      "round: copy:p24 at, $({3})\n copy:i32 n, trips\n"
      "trip: {2}\n add:p24 at, $({1})\n sub:i32 n, $(1)\n bpos:i32 n, trip\n"
      "mul:i64 digest, $(31)\n add:i64 digest, total\n"
      "sub:i32 trips, $(1)\n bpos:i32 trips, round\n sleep:u64 _, $(-1)\n"
      ":p24 at: {3} :i32 n: 400 trips: 400 x: 0 y: 0 :i64 total: 0 digest: 0\nCONST:\n",
      loop.element, loop.size, loop.body, kArray);
}

std::string memory_after(const Loop& loop, const EngineOptions& engine) {
  Session session(
      LoadedProgram::load(format_named("ksasm"), Source::holding("case", program_of(loop))),
      engine);
  EXPECT_EQ(session.run(), Outcome::Ended);
  return {reinterpret_cast<const char*>(session.instance().machine().bytes()),
          kArray + kArrayBytes};
}

class Vectorisation : public ::testing::TestWithParam<Loop> {};

TEST_P(Vectorisation, LoadsVectorsAndAgreesWithTheInterpreter) {
  StringOutput dump;
  EXPECT_EQ(memory_after(GetParam(), {.hot_threshold = 2000, .verify = true, .dump = &dump}),
            memory_after(GetParam(), {.tier = Tier::Interp}));
  EXPECT_NE(dump.text.find("Load.f64/"), std::string::npos) << dump.text;
}

INSTANTIATE_TEST_SUITE_P(Optimiser, Vectorisation, ::testing::ValuesIn(kLoops),
                         [](const auto& tested) { return std::string(tested.param.name); });

}  // namespace
}  // namespace quintet::runtime
