// What takes more than one instruction to see: changing code, devices, frames and the host's hooks.

#include <bit>
#include <cmath>

#include "frontends/ksasm/host.h"
#include "tests/ksasm/programs.h"

namespace quintet::ksasm {
namespace {

using runtime::Outcome;
using runtime::Session;
using Integers = std::vector<i64>;

constexpr u64 kEnough = 10'000'000;

std::string whole(std::string_view code) {
  return std::string(code) + "\nsleep:u8 _, $(1)\nCONST:";
}

class KsasmMachine : public testing::TestWithParam<runtime::Tier> {
 protected:
  Session& start(std::string_view source, Options options = {}, const Limits& limits = {}) {
    return session_.emplace(load(source, std::move(options), limits),
                            runtime::EngineOptions{.tier = GetParam(), .verify = true});
  }
  Outcome run() { return session_->run({.fuel = kEnough}); }
  Instance& instance() { return session_->instance(); }
  Host& host() { return *Host::of(instance()); }
  u64 word_at(u32 address) {
    u64 word = 0;
    for (const i64 byte : instance().peek(address, 8))
      word = word >> 8 | static_cast<u64>(byte) << 56;
    return word;
  }

  // A device that records each access, and reads as the number of accesses so far.
  void attach_recorder(u64 id) {
    host().attach(id, {[this](u32 offset, std::span<u8> into) {
                         log_ += fmt::format("r{}:{} ", offset, into.size());
                         into[0] = ++accesses_;
                       },
                       [this](u32 offset, Bytes from) {
                         log_ += fmt::format("w{}:{} ", offset, from.size());
                       }});
  }

  std::optional<Session> session_;
  std::string log_;
  u8 accesses_ = 0;
};

INSTANTIATE_TEST_SUITE_P(Tiers, KsasmMachine,
                         testing::Values(runtime::Tier::Interp, runtime::Tier::Jit,
                                         runtime::Tier::Auto));

TEST_P(KsasmMachine, ALoopThatStepsAnAddressFieldKeepsItsCode) {
  const Session& session = start(whole(R"(
      copy:i32 512, $(50000)
    walk: copy:u8 4096, _
      add:p24 walk, $(1)
      add:p24 store, $(1)
    store: not:u8 65535, _
      sub:i32 512, $(1)
      bpos:i32 512, walk)"));
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(instance().peek(65535, 2), (Integers{0, 255}));
  EXPECT_EQ(instance().peek(65535 + 50000, 2), (Integers{255, 0}));
  EXPECT_EQ(session.stats().instructions, 2 + 6 * 50000U);
  EXPECT_LT(session.stats().invalidations, 10U);
}

TEST_P(KsasmMachine, ALoopThatRemapsADeviceKeepsItsCode) {
  const Session& session = start(whole(R"(
      copy:i32 512, $(20000)
    loop: add:i32 1024, $(1)
      devmap:p24 $(1024, 4), $(1, 8)
      add:i32 1024, $(2)
      copy:i32 516, 1024
      devmap:p24*2 $(1024, 4), $(0, 0)
      devmap:p24*2 $(1024, 4), $(1, 8)
      devmap:p24*2 $(1024, 4), $(0, 0)
      sub:i32 512, $(1)
      bpos:i32 512, loop)"));
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(word_at(1024), 20000U);
  EXPECT_EQ(word_at(516), 40000U);
  EXPECT_LT(session.stats().invalidations, 100U);
}

TEST_P(KsasmMachine, ThousandsOfMappingsKeepTheRamBetweenThem) {
  const Session& session = start(R"(
    loop: devmap:p24*2 at, $(9, 0)
      not:i16 [at], _
      add:p24 at, $(2)
      sub:i32 left, $(1)
      bpos:i32 left, loop
      sleep:u8 _, $(1)
    :p24 at: 2048 1 :i32 left: 5000 CONST:)");
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(instance().peek(2048 + 9996, 6), (Integers{0, 255, 0, 255, 0, 0}));
  EXPECT_LT(session.stats().invalidations, 300U);
}

TEST_P(KsasmMachine, RunsCodeThatLiesOnADevice) {
  start(R"(
      devmap:p24*2 $(1024, 16), $(1, 457)
      copy:u64*2 1024, routine
      call:p24 520, 1024
      sleep:u8 _, $(1)
    routine: add:u8 512, +1
      jump:p24 _, [520]
    CONST:)");
  instance().poke(512, Integers{3, 4});
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(instance().peek(512, 1), Integers{7});
}

TEST_P(KsasmMachine, CallsADeviceOnceForEachPieceOfAnOperand) {
  start(whole(R"(
      devmap:p24*2 $(1024, 256), $(7, 1000)
      add:i32*3 1020, 1100
      copy:u8 512, 1030
      copy:u8 512, 1030
      copy:u8 1030, 512
      copy:u8 1030, 512
      neg:c128*8 1024, 1152
      jump:p24 [1040], on
    on: switch:p24*4 $(9), 1050)"));
  attach_recorder(7);
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(log_,
            "r1000:8 r1076:12 w1000:8 r1006:1 r1006:1 w1006:1 w1006:1 r1128:128 w1000:128 r1016:3 "
            "r1026:12 ");
  EXPECT_EQ(instance().peek(512, 1), Integers{4});
}

TEST_P(KsasmMachine, ADeviceMayFaultTheRun) {
  const Session& session = start(whole("devmap:p24*2 $(64, 1), $(1, 0)\n copy:u8 512, 64"));
  host().attach(1, {[](u32, std::span<u8>) { fail(ErrorKind::Program, "unplugged"); }, {}});
  ASSERT_EQ(run(), Outcome::Failed);
  EXPECT_NE(session.error()->message.find("unplugged"), std::string::npos);
  EXPECT_EQ(session.stats().instructions, 1U);
  EXPECT_THROW(host().attach(0, {}), Error);
}

TEST_P(KsasmMachine, SpellsDebugValuesAsTheOriginalDoes) {
  start(whole(R"(
      debug*2 $(-3, 4):i16, $(300, 16777215):p24
      debug:f64*7 $(1, -0, 0.1, 1e16, 1e17, 1.5e300, 123.25), \
                  $(0.0001, 0.00001, 5e-324, 1/0, -1/0, 0/0, 12345678901234567)
      debug $(1.5):c128, $(-1):u64
      debugstr:p24*2 $(0), $(0))"));
  std::vector<std::string> events;
  host().on_debug([&](DebugEvent, std::string_view text) { events.emplace_back(text); });
  ASSERT_EQ(run(), Outcome::Ended);
  const std::vector<std::string> expected{
      "Signed:-3,4 Unsigned:300,16777215",
      ("Float:1,-0,0.1,10000000000000000,1E+17,1.5E+300,123.25 "
       "Float:0.0001,1E-05,5E-324,Infinity,-Infinity,NaN,12345678901234568"),
      "Complex:(1.5;0) Unsigned:18446744073709551615", "", ""};
  EXPECT_EQ(events, expected);
}

// The library counts digits with these.
TEST_P(KsasmMachine, PowersAndLogarithmsAreExactAtWholePowers) {
  Session& session = start(whole(R"(
      pow10 520:u64, 512:u8
      log10:u64 528, 520
      sub:u64 520, $(1)
      log10:u64 536, 520
      pow2 544:f64, 514:i16
      log2 552:f64, 544:f64)"));
  u64 ten_to_the_k = 1;
  for (i64 k = 0; k <= 18; ++k, ten_to_the_k *= 10) {
    const i64 e = 113 * k - 1022;
    session.reset();
    instance().poke(512, Integers{k, 0, e & 255, e >> 8 & 255});
    ASSERT_EQ(run(), Outcome::Ended);
    EXPECT_EQ(word_at(520), ten_to_the_k - 1);
    EXPECT_EQ(word_at(528), static_cast<u64>(k));
    EXPECT_TRUE(k == 0 || k > 9 || word_at(536) == static_cast<u64>(k - 1)) << k;
    EXPECT_EQ(std::bit_cast<double>(word_at(544)), std::ldexp(1.0, static_cast<int>(e)));
    EXPECT_EQ(std::bit_cast<double>(word_at(552)), static_cast<double>(e));
  }
}

TEST_P(KsasmMachine, ResetRestoresCodeDevicesAndTheRandomState) {
  Session& session = start(R"(
    first: rand:u64 512, $(-1)
      add:u8 1024, $(1)
      copy:u8 520, 1024
      devmap:p24*2 $(1024, 8), $(1, 457)
      add:u8 1024, $(65)
      copy:u64 first, $(-1)
      debugstr:p24 $(1024), $(1)
      sleep:u8 _, $(1)
    CONST:)",
                           {{"seed", "5"}});
  std::optional<u64> first_draw;
  for (int round = 0; round < 20; ++round, session.reset()) {
    ASSERT_EQ(run(), Outcome::Ended);
    EXPECT_EQ(word_at(512), first_draw.emplace(first_draw.value_or(word_at(512))));
    EXPECT_EQ(word_at(520), 1U);
    EXPECT_EQ(reported_text(instance()), "A");
    EXPECT_EQ(host().terminal().substr(0, 2), "A ");
    EXPECT_EQ(host().frames(), 1U);
  }
  EXPECT_EQ(first_draw, 7134611160154358617U);
}

TEST_P(KsasmMachine, TheHostMayDecideWhenFramesEnd) {
  start("loop: sleep:u8 _, $(2)\n jump:u8 _, loop\n CONST:");
  host().on_sleep([](u64 frames) { return frames < 7; });
  ASSERT_EQ(run(), Outcome::Ended);
  EXPECT_EQ(host().frames(), 8U);
}

TEST_P(KsasmMachine, AFaultPointsAtItsSource) {
  const Session& session = start(".macro halve(x) div:i32 x, 512\n\n  .halve(516)");
  ASSERT_EQ(run(), Outcome::Failed);
  const Error error = *session.error();
  EXPECT_EQ(error.message, "test.ksasm:1:17: address 0x000000: integer division by zero");
  EXPECT_NE(error.detail.find("called at test.ksasm:3:3"), std::string::npos);
}

TEST_P(KsasmMachine, TextAndMappingsAreLimited) {
  const std::pair<const char*, const char*> kCases[] = {
      {"loop: debugstr:p24 $(0), $(100)\n jump:u8 _, loop\n CONST:", "--max-text"},
      {"loop: devmap:p24*2 at, $(9, 0)\n add:p24 at, $(2)\n jump:u8 _, loop\n"
       ":p24 at: 4096 1\n CONST:",
       "--max-memory"}};
  for (const auto& [source, option] : kCases) {
    const Session& session = start(source, {}, {.memory_bytes = 10'000, .text_bytes = 10'000});
    ASSERT_EQ(run(), Outcome::Failed);
    EXPECT_EQ(session.error()->kind, ErrorKind::Limit);
    EXPECT_NE(session.error()->message.find(option), std::string::npos);
  }
}

}  // namespace
}  // namespace quintet::ksasm
