#include <gtest/gtest.h>

#include "frontends/psc/controller.h"
#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::psc {
namespace {

using runtime::LoadedProgram;
using runtime::Outcome;
using runtime::Session;
using runtime::Tier;
using Words = std::vector<i64>;

LoadedProgram load(std::string_view text, const char* profile = "full", const Limits& limits = {}) {
  return LoadedProgram::load(format_named("psc"), Source::copy_of("t.psc", text),
                             {{"profile", profile}}, limits);
}

std::string load_error(std::string_view text, const char* profile = "full") {
  try {
    load(text, profile);
  } catch (const Error& error) {
    return error.message;
  }
  return "";
}

Controller& controller_of(Session& session) {
  return dynamic_cast<Controller&>(session.instance());
}

TEST(Psc, RunsEdgeCases) {
  const struct {
    std::string_view text;
    Words memory;
    Ending ending;
    u64 instructions;
  } cases[] = {
      {"MOVL 0000, 0007\nMODR 0000, 0000\nINC 0001", {0, 1}, Ending::End, 3},
      {"MOVL 0000, 0007\nDIVR 0000, 0000\nHLT", {1, 0}, Ending::Halt, 3},
      {"MODR 0000, 0000\nINC 0001", {0, 0}, Ending::DivisionByZero, 1},
      {"MOVL 0000, 0007\nMODR 0000, 0001\nINC 0001", {7, 0}, Ending::DivisionByZero, 2},
      {"MOVL 0000, 0007\nDIVR 0000, 0001", {7, 0}, Ending::DivisionByZero, 2},
      {"FILL 0000, FFFF, 0002\nMULR 0000, FFFF", {4, 2}, Ending::End, 2},
      {"INC 0000\nCOPY 8001, 0000, 8000, 0000, FFFF", {1, 1}, Ending::End, 2},
      {"JCN F, 0000, end\nINC 0000\nend:", {0, 0}, Ending::End, 1},
  };
  for (const auto& each : cases) {
    for (const Tier tier : {Tier::Interp, Tier::Jit}) {
      SCOPED_TRACE(each.text);
      Session session(load(each.text), {.tier = tier, .verify = true});
      EXPECT_EQ(session.run({.fuel = each.instructions}), Outcome::Ended);
      EXPECT_EQ(session.instance().peek(0, 2), each.memory);
      EXPECT_EQ(controller_of(session).ending(), each.ending);
      EXPECT_EQ(session.stats().instructions, each.instructions);
    }
  }
}

TEST(Psc, SourceErrorsSayWhereAndWhy) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"NOP\n MOV 0000, 0001", "t.psc:2:2: unknown instruction 'MOV'; did you mean"},
      {"INC", "takes 1 operand, not 0"},
      {"MOVL 0000 0001", "takes 2 operands between commas, not 1"},
      {"MOVL 0000,", "t.psc:1:11: expected a literal"},
      {"MOVL 0000, 0x12", "expected a literal"},
      {"MOVL 0000, -001", "expected a literal"},
      {"INC $0000", "expected an address"},
      {"INT 1", "exactly 2 hex digits"},
      {"a:\na:", "t.psc:2:1: the label 'a' is already defined"},
      {"a: b: NOP", "at most one label"},
      {"1a: NOP", "expected a label"},
      {"Loop: JCN 2, 0000, loop", "t.psc:1:20: undefined label 'loop'; did you mean 'Loop'?"},
  };
  for (const auto& [text, expected] : cases) {
    EXPECT_NE(load_error(text).find(expected), std::string::npos) << load_error(text);
  }
}

TEST(Psc, TheBaseProfileRejectsExactlyWhatLeavesIt) {
  for (const char* text :
       {"HLT\nMOVR 0000, 0100", "FILL 00FF, 0100, 0000", "INTM 00, 0000, 0100", "a: JCN 1, 0100, a",
        "COPY 0000, 0001, 0001, FFFF, 0003", "COPY 0000, 0000, 0001, 0000, 0101"}) {
    EXPECT_NE(load_error(text, "base").find("outside this profile"), std::string::npos) << text;
  }
  for (const char* text :
       {"MOVL 00FF, FFFF", "FILL 0200, 0100, 0000", "INTM 00, 0200, 0100", "a: JCN 2, 0100, a",
        "COPY 0100, 0100, 0001, 0001, 0000", "COPY 0000, 0000, 0000, 0000, FFFF",
        "COPY 0000, 0001, 8000, 8000, 0001"}) {
    EXPECT_EQ(load_error(text, "base"), "") << text;
  }
  Session session(load("INC 0002\nCOPY 0003, 0002, 0001, FFFF, 0003", "base"), {});
  session.run();
  EXPECT_EQ(session.instance().peek(0, 6), (Words{0, 0, 1, 1, 0, 0}));
  EXPECT_THROW(session.instance().peek(0xFF, 2), Error);
}

TEST(Psc, AHandlerReadsWritesAndStopsInEveryTier) {
  for (const Tier tier : {Tier::Interp, Tier::Jit}) {
    Session session(load("INTM 07, 0001, 0001\nagain: ADDR 0001, 0002\nINT 07\nJCN F, 0000, again"),
                    {.tier = tier});
    Controller& controller = controller_of(session);
    controller.on_interrupt([&](u8 number, Controller::Attachment attached) {
      const Words words = controller.peek(attached.address, attached.count);
      controller.poke(2, Words{words.at(0) + number});
      return words[0] < 100;
    });
    for (int run = 0; run < 2; ++run, session.reset()) {
      EXPECT_EQ(session.run(), Outcome::Ended);
      ASSERT_EQ(controller.interrupt_count(), 5U);
      EXPECT_EQ(controller.interrupt(4).words[0], 105);
      EXPECT_EQ(session.stats().instructions, 15U);
    }
  }
}

TEST(Psc, AttachedWordsCountAgainstTheEventLimit) {
  Session session(load("INTM 00, 0000, 0003\na: INT 00\nJCN F, 0000, a", "full", {.events = 14}),
                  {});
  session.run();
  EXPECT_EQ(session.status(), "limit");
  EXPECT_EQ(controller_of(session).interrupt_count(), 2U);
}

TEST(Psc, AListingIsSourceForTheSameProgram) {
  const auto listing_of = [](std::string_view text) {
    StringOutput out;
    load(text).program->disassemble(out);
    return out.text;
  };
  const std::string listing = listing_of("top:\nmovl 00f8,$00ff\njcn 1,00f8,end\nint f4\nend:");
  EXPECT_NE(listing.find("MOVL 00F8, 00FF"), std::string::npos);
  EXPECT_EQ(listing_of(listing), listing);
}

}  // namespace
}  // namespace quintet::psc
