#include <gtest/gtest.h>

#include <random>

#include "frontends/pru/board.h"
#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::pru {
namespace {

using runtime::LoadedProgram;
using runtime::Outcome;
using runtime::Session;
using runtime::Tier;
using Values = std::vector<i32>;

LoadedProgram source(std::string_view text, const Options& options = {},
                     const Limits& limits = {}) {
  return LoadedProgram::load(format_named("pru"), Source::copy_of("t.bs", text), options, limits);
}

LoadedProgram image(const std::vector<u32>& words) {
  const Bytes bytes(reinterpret_cast<const u8*>(words.data()), words.size() * sizeof(u32));
  return LoadedProgram::load(format_named("pru"), Source::copy_of("t.pru", bytes));
}

std::string image_of(const LoadedProgram& loaded) {
  StringOutput out;
  loaded.program->write_image(out);
  return out.text;
}

template <typename Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.message;
  }
  return "no error";
}

struct Started {
  explicit Started(const LoadedProgram& loaded, Tier tier = Tier::Interp)
      : session(loaded, {.tier = tier, .verify = true}),
        board(dynamic_cast<Board&>(session.instance())) {}

  Values returns() const { return {board.returns().begin(), board.returns().end()}; }

  Session session;
  Board& board;
};

// Runs in both tiers, and checks the returns and the part of the fault's message that is given.
void expect_run(const LoadedProgram& loaded, const Values& returns, std::string_view fault = {}) {
  for (const Tier tier : {Tier::Interp, Tier::Jit}) {
    Started run(loaded, tier);
    EXPECT_EQ(run.session.run(), fault.empty() ? Outcome::Ended : Outcome::Failed);
    EXPECT_EQ(run.returns(), returns);
    const std::string message = run.session.error() ? run.session.error()->message : "";
    EXPECT_NE(message.find(fault), std::string::npos) << message;
  }
}

TEST(Pru, RunsEdgeCases) {
  const std::string extremes = "SET m, 1\nBSL m, 31\nSUB n, 1\n";
  const struct {
    std::string text;
    Values returns;
    std::string_view fault;
  } cases[] = {
      {"", {}},
      {extremes + "SET q, m\nDIV q, n\nMOD m, n\nGET q\nGET m", {INT32_MIN, 0}},
      {extremes + "BSR m, n\nGET m\nSET x, 3\nBSL x, 33\nGET x", {-1, 6}},
      {"SET a[], 2\nSET i, 1\nNOT a[i], 5\nMUL a[i], a[i]\nGET a[1]", {36}},
      {"SET a[], 1\nSET a[0], 4\nSET a[], 2\nGET a[0]\nGET @1", {0, 4}},
      {"SET a[], 2\nSET a[0], 1\nSET a[1], 9\nGET a[a[0]]", {9}},
      {"SET p, 200\nSET DIO[p], 9\nSET DIO[3], DIO[p]\nADD x, DIO[3]\nGET x", {1}},
      {"IF (1 > 2) GOTO 3\nGET 1\nIF (2 > 1) GOTO 4\nGET 2", {1}},
      {"SET t, 4\nGOTO t\nGET 1", {}},
      {"SET t, 5\nGOTO t\nGET 1", {}, "t.bs:2: jump to word 5, but the script ends at word 4"},
      {"SUB t, 1\nIF (t > 0) GOTO t\nGET 1\nGOTO t", {1}, "t.bs:4: jump to word -1"},
      {"SET a[], 1\nSET i, 1\nIF (1 > 2) GOTO a[i]",
       {},
       "t.bs:3: index 1 is outside an array of 1"},
      {"SET a[], 1\nSUB i, 1\nGET a[i]", {}, "index -1 is negative"},
      {"SUB @5, 1\nGET @5[@6]", {}, "index 0 is outside an array of -1"},
      {"SET @238, 9\nGET @238[i]\nSET i, 1\nGET @238[i]", {0}, "past the last cell"},
      {"SET p, 256\nSET PWM[p], 1", {}, "index 256 of a reserved array"},
      {"SUB p, 1\nGET DIO[p]", {}, "index -1 of a reserved array"},
      {"SUB t, 1\nWAIT t", {}, "negative time"},
      {"DEBUG\nGET 1\nMOD x, 0\nGET 2", {1}, "t.bs:3: division by zero"},
      {"SCRIPT\nGET 1\nENDSCRIPT\nRUN\nSCRIPT\nGET 2\nENDSCRIPT\nRUN\nHALT\nRUN", {1, 2, 2}},
  };
  for (const auto& each : cases) {
    SCOPED_TRACE(each.text);
    expect_run(source(each.text), each.returns, each.fault);
  }
}

TEST(Pru, FlawedWordsFaultOnlyWhenRun) {
  const std::pair<std::vector<u32>, std::string_view> cases[] = {
      {{0x3A000000}, "no instruction has this opcode"},
      {{0x16C00000}, "operand type 3"},
      {{0x31100000, 0}, "a constant cannot be a destination"},
      {{0x20000000}, "second word is missing"},
      {{0x164000F0}, "address 240 cannot be read"},
      {{0x1680F100}, "based above"},
      {{0x10F10001}, "cannot be stored to"},
      {{0x1280F000, 0}, "cannot be stored to"},
      {{0x1300F001}, "cannot be stored to"},
      {{0x15000009}, "jump to word 9"},
  };
  for (auto [words, fault] : cases) {
    SCOPED_TRACE(fault);
    words.insert(words.begin(), 0x16000007);
    const LoadedProgram faulty = image(words);
    expect_run(faulty, {7}, fault);
    EXPECT_NE(error_of([&] { faulty.program->check({}); }).find("t.pru: word 1"),
              std::string::npos);
    words[0] = kHaltWord;
    expect_run(image(words), {});
    EXPECT_NO_THROW(image(words).program->check({}));
  }
}

TEST(Pru, SourceErrorsSayWhereAndWhy) {
  std::string many_names;
  for (u32 i = 0; i <= kCellCount; ++i) many_names += fmt::format("GET v{}\n", i);
  std::string long_script;
  for (u32 i = 0; i < kMostWords; ++i) long_script += "HALT\n";
  const std::pair<std::string, std::string_view> cases[] = {
      {"\nset x, 1", "t.bs:2:1: unknown command 'set'; did you mean 'SET'?"},
      {"SET x 1", "t.bs:1:7: expected ','"},
      {"SET x, 1 // one", "comments start with ';'"},
      {"SET x, -1", "numbers have no sign"},
      {"SET x, 65536", "the most is 65535"},
      {"SET x, 99999999999999999999999", "the most is 65535"},
      {"SET x, 12ab", "neither a number nor a name"},
      {"SET x, 1.5", "only WAIT takes a fraction"},
      {"WAIT 1.", "both sides of the point"},
      {"ADD 1, x", "a constant cannot be a destination"},
      {"SET DIO[256], 1", "at most 255"},
      {"ADD DIO[1], 1", "arithmetic cannot change a reserved array"},
      {"GET PWM[0]", "PWM cannot be read"},
      {"GET DIO[15]", "pins above 14"},
      {"SET dio[1], 1", "did you mean 'DIO'?"},
      {"SET RUN, 1", "'RUN' is a keyword"},
      {"SET a[], 2\nGET a[2]", "index 2 is outside an array of 2"},
      {"SET a[], 2\nGET a", "'a' is an array"},
      {"GET a\nSET a[], 2", "cannot also be an array"},
      {"SET a[], 2\nGET a[a[i]]", "an index must be a number or a variable"},
      {"SET a[], 240", "out of memory"},
      {"SET a[], n", "as a number"},
      {many_names, "t.bs:241:5: out of memory"},
      {long_script, "t.bs:65536:1: a script holds at most 65536 words"},
      {"IF x == 1 GOTO 0", "expected '('"},
      {"IF (x = 1) GOTO 0", "one of == !="},
      {"GET 1\nGOTO 3", "t.bs:2:6: there is no instruction 3"},
      {"\nSCRIPT\nGET 1", "t.bs:2:1: SCRIPT has no ENDSCRIPT"},
      {"SCRIPT\nRUN\nENDSCRIPT", "RUN cannot be inside a script"},
      {"ENDSCRIPT", "ENDSCRIPT has no SCRIPT"},
      {"SCRIPT\nENDSCRIPT\nABORT\nRUN", "t.bs:4:1: there is no script to RUN"},
  };
  for (const auto& each : cases) {
    const std::string message = error_of([&] { source(each.first); });
    EXPECT_NE(message.find(each.second), std::string::npos) << message;
  }
}

TEST(Pru, AnyImageListsAsSourceForTheSameBytes) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::vector<u32> words(random() % 12);
    for (u32& word : words) {
      // Mostly real opcodes with the unused bits clear, so that most lines have a spelling.
      constexpr u32 kMasks[] = {0xFFFFFF, 0xC0000F, 0xF40F0F, 0x000003, 0x030003, 0x40F0F3};
      word = random() % 3 == 0 ? 0 : random() % 0x4B << 24;
      word |= random() & kMasks[random() % std::size(kMasks)];
      if (random() % 12 == 0) word = kHaltWord;
    }
    const LoadedProgram original = image(words);
    StringOutput listing;
    original.program->disassemble(listing);
    ASSERT_EQ(image_of(source(listing.text)), image_of(original)) << listing.text;
  }
}

TEST(Pru, AnImageCarriesLabelsAndDirectCommands) {
  const LoadedProgram loaded = source(
      "SET n, 3\nSCRIPT\nGOTO 2\nLBL again\nGET n\nSUB n, 1\nIF (n > 0) GOTO "
      "again\nENDSCRIPT\nRUN");
  expect_run(loaded, {2, 1});
  expect_run(LoadedProgram::load(format_named("pru"), Source::holding("t.pru", image_of(loaded))),
             {2, 1});

  StringOutput listing;
  loaded.program->disassemble(listing);
  EXPECT_EQ(image_of(source(listing.text)), image_of(loaded));
  EXPECT_EQ(image_of(source("LBL top\nGET 1\nLBL unused\nGOTO top")).size(), 3 * sizeof(u32));
  EXPECT_NE(error_of([] { image_of(source("SCRIPT\nENDSCRIPT\nRUN\nRUN")); }).find("t.bs:4:"),
            std::string::npos);
}

TEST(Pru, AWaitMayEndExactlyAtTheTimeLimit) {
  Started run(source("WAIT 2\nGET 1\nWAIT 0.001\nGET 2", {{"max-time-us", "2000"}}));
  EXPECT_EQ(run.session.run(), Outcome::Ended);
  EXPECT_EQ(run.returns(), Values{1});
  EXPECT_TRUE(run.board.reached_time_limit());
  EXPECT_EQ(run.board.now_us(), 2000U);
}

TEST(Pru, EndlessScriptsMeetALimit) {
  Started toggling(source("SET DIO[0], 1\nGOTO 0", {}, {.events = 10}));
  toggling.session.run();
  EXPECT_EQ(toggling.session.status(), "limit");
  EXPECT_EQ(toggling.board.events().size(), 10U);

  Started waiting(source("WAIT 65535\nGOTO 0"));
  waiting.board.advance_clock(~u64{0});
  waiting.session.run();
  EXPECT_EQ(waiting.session.status(), "limit");
}

TEST(Pru, HandlersSeeOutputsAndDrivePinsInEveryTier) {
  for (const Tier tier : {Tier::Interp, Tier::Jit}) {
    Started run(source("WAIT 1\nIF (DIO[2] == 0) GOTO 0\nSET PWM[1], 9\nGET DIO[3]\nGET DIO[4]"),
                tier);
    std::vector<Event> seen;
    run.board.on_wait([&](u64 now_us) {
      run.board.set_pin(2, now_us >= 50'000);
      return true;
    });
    run.board.on_output([&](const Event& event) {
      seen.push_back(event);
      run.board.set_pin(3, true);
      return true;
    });
    run.board.schedule_pin(50'001, 4, true);
    EXPECT_EQ(run.session.run(), Outcome::Ended);
    EXPECT_EQ(seen, (std::vector<Event>{{50'000, Device::Pwm, 1, 9}}));
    EXPECT_EQ(run.returns(), (Values{1, 0}));

    run.session.reset();
    run.board.on_output([](const Event&) { return false; });
    EXPECT_EQ(run.session.run(), Outcome::Ended);
    EXPECT_EQ(run.returns(), Values{});
    EXPECT_EQ(run.session.stats().instructions, 101U);
  }
}

TEST(Pru, ReadsPinLevels) {
  const auto read = [](std::string_view text) {
    return read_pin_levels(Text(Source::copy_of("pins", text)));
  };
  EXPECT_EQ(
      read("Time,Pin,Level\n2ms;DIO[3];HIGH\n\n,,\n\"5\" 255 0 # late\n1s 0 1"),
      (std::vector<Event>{
          {5, Device::Dio, 255, 0}, {2000, Device::Dio, 3, 1}, {1'000'000, Device::Dio, 0, 1}}));
  for (const char* bad : {"time_ms pin level", "1.5 0 1", "1 256 1", "1 0 2", "1 0", "-1 0 1"}) {
    EXPECT_TRUE(error_of([&] { read(bad); }).starts_with("pins:1:")) << bad;
  }
}

}  // namespace
}  // namespace quintet::pru
