#include "runtime/circuits/two_party.h"

#include <random>
#include <set>

#include "runtime/circuits/export.h"
#include "runtime/circuits/party_benchmark.h"
#include "tests/garble/game.h"

namespace quintet::garble {
namespace {

TEST(TwoParty, AllTruthTablesWithEveryMixOfOperands) {
  // Known 0 and 1, each party's 0 and 1, and unknown wires that have folded to 0 and 1.
  constexpr u32 kWires[] = {10, 11, 100, 101, 200, 201, 12, 13};
  Writer writer;
  writer.input("alice", 0, 100).input("bob", 0, 200).constant(10, 0).constant(11, 1);
  writer.gate(12, 101, 10, 0b1000).gate(13, 200, 200, 0b1001);
  Words expected;
  for (u32 pair = 0; pair < 64; ++pair) {
    u32 word = 0;
    for (u32 table = 0; table < 16; ++table) {
      writer.gate(300 + table, kWires[pair % 8], kWires[pair / 8], table);
      writer.gate(316 + table, 300 + table, 201, 0b1000);  // the result must work as an operand
      word |= (table >> (pair % 2 + 2 * (pair / 8 % 2)) & 1) * 0x10001 << table;
    }
    writer.output("alice", 300).output("bob", 300);
    expected.push_back(word);
  }
  const LoadedProgram program = load("pcf2", writer.finish());
  for (const Tier tier : {Tier::Interp, Tier::Jit}) {
    Game game(program, 0b10, 0b10);
    game.alice.options.engine.tier = game.bob.options.engine.tier = tier;
    game.play();
    EXPECT_EQ(game.alice.outputs, expected) << game.alice.error;
    EXPECT_EQ(game.bob.outputs, expected) << game.bob.error;
  }
}

TEST(TwoParty, BytesDependOnNeitherTierNorCpu) {
  const LoadedProgram program = load("pcf2", adder());
  Game plain(program);
  plain.alice.options.engine.tier = plain.bob.options.engine.tier = Tier::Interp;
  plain.seeded().play();
  ASSERT_EQ(plain.alice.outputs, kSum);
  ASSERT_EQ(plain.bob.outputs, kShared);
  for (const Cpu cpu : Cpu::available()) {
    for (const Tier tier : {Tier::Interp, Tier::Jit}) {
      Game game(program);
      game.alice.options.engine = game.bob.options.engine = {tier, cpu};
      game.bob.line.most_received_at_once = 7;
      game.seeded().play();
      EXPECT_TRUE(game.alice.line.sent == plain.alice.line.sent) << cpu.name();
      EXPECT_TRUE(game.bob.line.sent == plain.bob.line.sent) << cpu.name();
    }
  }
}

TEST(TwoParty, RunsShareNoLabel) {
  constexpr size_t kHelloBytes = 48, kKeyBytes = 32;
  const LoadedProgram program = load("pcf2", adder());
  std::set<u64> seen;
  for (int run = 0; run < 2; ++run) {
    Game game(program);
    game.play();
    for (const std::vector<u8>* sent : {&game.alice.line.sent, &game.bob.line.sent}) {
      const size_t terms = kHelloBytes + (sent == &game.alice.line.sent ? kKeyBytes : 0);
      for (size_t at = kHelloBytes; at + 8 <= sent->size(); at += 8) {
        if (at >= terms && at < terms + sizeof(Terms)) continue;
        ASSERT_TRUE(seen.insert(load_unaligned<u64>(&(*sent)[at])).second) << at;
      }
    }
  }
}

TEST(TwoParty, MessageLengthsShowNothingOfTheInputs) {
  const LoadedProgram program = load("pcf2", adder());
  Game empty(program), full(program, ~u64{0}, ~u64{0});
  empty.alice.input_bytes = empty.bob.input_bytes = 0;
  EXPECT_EQ(empty.play().alice.outputs, Words{0});
  EXPECT_EQ(full.play().bob.outputs, Words{~0U});
  EXPECT_EQ(empty.alice.line.sent.size(), full.alice.line.sent.size());
  EXPECT_EQ(empty.bob.line.sent.size(), full.bob.line.sent.size());
}

TEST(TwoParty, ABitReadTwiceIsTheSameBit) {
  for (const char* party : {"alice", "bob"}) {
    Writer writer;
    writer.input(party, 0, 100).input(party, 5, 200);
    for (u32 i = 0; i < 27; ++i) writer.gate(300 + i, 105 + i, 200 + i, 0b0110);
    Game game(load("pcf2", writer.output("alice", 300).finish()));
    EXPECT_EQ(game.play().alice.outputs, Words{0});
    // Bob's last messages are the labels and a seal. Equal labels have cancelled.
    const Bytes labels = Bytes(game.bob.line.sent).last(32 * sizeof(Block) + sizeof(Digest));
    EXPECT_EQ(std::count(labels.begin(), labels.end() - sizeof(Digest), 0), 32 * sizeof(Block));
  }
}

TEST(TwoParty, LongOutputsTravelInParts) {
  constexpr size_t kWords = 1100, kRuns = 8;
  Game game(load("pcf2", repeater(kWords)), 77);
  game.alice.options.runs = kRuns;
  EXPECT_EQ(game.play().alice.outputs, Words(kRuns * kWords, 77));
  EXPECT_EQ(game.bob.outputs, game.alice.outputs);
  EXPECT_EQ(game.bob.line.turns, 4U);  // the hello, the terms, a part of the labels, and the rest
}

TEST(TwoParty, HandshakeComparesTheDecodedProgramAndTheVersion) {
  Game same(load("pcf2", adder()));
  std::string respelled;
  for (const char c : adder())
    respelled += c == '\n' ? "\r\n\r\n" : c == ' ' ? "  " : std::string{c};
  same.bob.program = load("pcf2", respelled);
  EXPECT_EQ(same.play().bob.outputs, kShared) << same.bob.error;

  Game different(same.alice.program);
  std::string altered = adder();
  different.bob.program = load("pcf2", altered.replace(altered.rfind("#*0001"), 6, "#*0010"));
  EXPECT_TRUE(says(different.play().alice.error, "a different program"));
  EXPECT_TRUE(says(different.bob.error, "a different program"));

  const std::pair<size_t, const char*> kDamage[] = {
      {0, "does not speak"}, {9, "version 258"}, {12, "not an evaluator"}};
  for (const auto& [offset, reason] : kDamage) {
    Game game(same.alice.program);
    game.bob.line.damage_at = {offset};
    EXPECT_TRUE(says(game.play().alice.error, reason));
  }
}

TEST(TwoParty, BothPartiesReportAFaultOfTheProgram) {
  Writer writer;
  writer.input("alice", 0, 100).gate(10, 100, 101, 0b1000).line("BRANCH :CND 10 :TARG \"main\"");
  Game game(load("pcf2", writer.finish()));
  EXPECT_TRUE(says(game.play().alice.error, "needs a known value"));
  EXPECT_EQ(game.bob.error, game.alice.error);
}

// Offsets that favour the two ends of a stream, where the short messages are.
std::vector<size_t> places_in(size_t size, std::mt19937& random) {
  std::vector<size_t> places = {0, size - 1};
  for (int i = 0; i < 4; ++i) {
    places.push_back(random() % 160);
    places.push_back(random() % size);
    places.push_back(size - 1 - random() % 600);
    places.push_back(size - 1 - random() % 4000);
  }
  return places;
}

void cut_and_damage(u32 version) {
  const LoadedProgram program = load("pcf2", adder());
  Game whole(program);
  whole.speaking(version).seeded().play();
  std::mt19937 random(5);
  size_t damaged = 0;
  size_t noticed = 0;
  for (Player Game::*sender : {&Game::alice, &Game::bob}) {
    Player Game::*const receiver = sender == &Game::alice ? &Game::bob : &Game::alice;
    for (const size_t place : places_in((whole.*sender).line.sent.size(), random)) {
      Game cut(program);
      cut.speaking(version);
      (cut.*sender).line.cut_at = place;
      EXPECT_TRUE(says((cut.seeded().play().*receiver).error, "closed the connection")) << place;

      Game game(program);
      (game.*sender).line.damage_at = {place};
      (game.*sender).line.damage = 1 << random() % 8;
      game.speaking(version).seeded().play();
      EXPECT_EQ(game.alice.outputs.value_or(kSum), kSum) << place;
      EXPECT_EQ(game.bob.outputs.value_or(kShared), kShared) << place;
      ++damaged;
      noticed += !(game.*receiver).outputs;
    }
  }
  EXPECT_GT(noticed,
            damaged * 3 / 4);  // the rest fell on table rows that the evaluator had no use for
}

TEST(TwoParty, ACutOrDamagedStreamNeverGivesAWrongAnswer) {
  for (const u32 version : {1, 2}) cut_and_damage(version);
}

TEST(TwoParty, InProcessRunThrowsTheFirstError) {
  const LoadedProgram program = load("pcf2", adder());
  const u8 a = 200;
  const u8 b = 100;
  const auto result = runtime::run_both_parties(program, {.input = {&a, 1}}, {.input = {&b, 1}});
  EXPECT_EQ(result.alice.outputs, Words{300});
  EXPECT_EQ(result.bob.outputs, Words{200 & 100});
  EXPECT_EQ(result.alice.and_gates, 32U + 2 * 31);
  EXPECT_EQ(result.alice.bytes_sent, result.bob.bytes_received);
  EXPECT_TRUE(says(error_from([&] { runtime::run_both_parties(program, {}, {.budget = {10}}); }),
                   "out of fuel"));
}

TEST(PartyBenchmark, EvaluatesWhatIsGarbledRunAfterRun) {
  Writer writer;
  writer.input("alice", 0, 100).input("bob", 0, 200).gate(302, 100, 200, 0b0001);
  runtime::PartyBenchmark bob(load("pcf2", writer.output("bob", 300).finish()), {},
                              uop::Party::Bob);
  for (int run = 0; run < 3; ++run) {
    ASSERT_EQ(bob.run({}), runtime::Outcome::Ended);
    EXPECT_EQ(bob.and_gates(), 1U);
    EXPECT_EQ(bob.bobs_outputs(), Words{0b100});
  }
}

std::string exported(const LoadedProgram& program, Tier tier = Tier::Interp) {
  StringOutput out;
  runtime::export_circuit(program, {tier}, {}, out);
  return out.text;
}

TEST(Export, ReadsBackToTheSameOutputs) {
  const LoadedProgram program = load("pcf2", adder());
  const std::string text = exported(program);
  EXPECT_TRUE(says(text, "\n2 32 32\n2 32 32\n\n"));
  EXPECT_EQ(exported(program, Tier::Jit), text);
  for (const std::string& circuit : {text, exported(load("bristol", text))}) {
    Game game(load("bristol", circuit));
    EXPECT_EQ(game.play().alice.outputs, (Words{kSum[0], kShared[0]})) << game.alice.error;
    EXPECT_EQ(game.bob.outputs, game.alice.outputs);
  }
}

TEST(Export, WritesConstantsWithOrWithoutInputs) {
  for (const char* party : {"", "alice", "bob"}) {
    Writer writer;
    if (*party != 0) writer.input(party, 0, 100);
    writer.constant(301, 1).output("bob", 300);
    Game game(load("bristol", exported(load("pcf2", writer.finish()))));
    EXPECT_EQ(game.play().bob.outputs, Words{2}) << game.bob.error;
  }
}

}  // namespace
}  // namespace quintet::garble
