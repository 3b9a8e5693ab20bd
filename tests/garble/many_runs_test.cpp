// Many runs in one connection, and what the evaluator's input costs in round trips and bytes.

#include <numeric>
#include <random>
#include <set>

#include "garble/page_plan.h"
#include "tests/garble/game.h"

namespace quintet::garble {
namespace {

using Inputs = std::vector<std::vector<u8>>;

Inputs random_inputs(size_t count, size_t bytes, u32 seed) {
  std::mt19937 random(seed);
  Inputs inputs(count, std::vector<u8>(bytes));
  for (std::vector<u8>& input : inputs) std::ranges::generate(input, std::ref(random));
  return inputs;
}

// The words that the runs give to `party`, one run at a time in the clear.
Words in_the_clear(const Game& game, uop::Party party) {
  const Inputs &alice = game.alice.inputs, &bob = game.bob.inputs;
  Words words;
  for (size_t run = 0; run < std::max(alice.size(), bob.size()); ++run) {
    runtime::Session session(game.alice.program, {Tier::Interp});
    uop::WireState& wires = *session.instance().wires();
    wires.set_input(uop::Party::Alice, alice[run % alice.size()]);
    wires.set_input(uop::Party::Bob, bob[run % bob.size()]);
    EXPECT_EQ(session.run(), runtime::Outcome::Ended);
    words.insert(words.end(), wires.outputs(party).begin(), wires.outputs(party).end());
  }
  return words;
}

void expect_right_outputs(Game& game) {
  game.play();
  EXPECT_EQ(game.alice.outputs, in_the_clear(game, uop::Party::Alice)) << game.alice.error;
  EXPECT_EQ(game.bob.outputs, in_the_clear(game, uop::Party::Bob)) << game.bob.error;
}

Game game_of(const LoadedProgram& program, size_t alices, size_t bobs, size_t bytes = 6) {
  Game game(program);
  game.alice.inputs = random_inputs(alices, bytes, 1);
  game.bob.inputs = random_inputs(bobs, bytes, 2);
  return game;
}

TEST(ManyRuns, EachGivesWhatItWouldAlone) {
  const std::pair<size_t, size_t> kCounts[] = {{2, 2},  {3, 3},  {5, 5},    {8, 8},
                                               {1, 19}, {19, 1}, {300, 300}};
  for (const LoadedProgram& program : {load("pcf2", adder()), load("bristol", bristol_adder(45))}) {
    for (const auto& [alices, bobs] : kCounts) {
      SCOPED_TRACE(fmt::format("{}: {} and {}", program.format->name, alices, bobs));
      Game game = game_of(program, alices, bobs);
      game.bob.options.engine.tier = Tier::Jit;
      expect_right_outputs(game);
      EXPECT_EQ(game.alice.result.runs, std::max(alices, bobs));
    }
  }
}

TEST(ManyRuns, BytesDependOnNeitherTierNorCpu) {
  for (const size_t runs : {2, 3, 11}) {
    Game plain = game_of(load("bristol", bristol_adder(45)), runs, runs);
    expect_right_outputs(plain.on({Tier::Interp}).seeded());
    for (const Cpu cpu : Cpu::available()) {
      Game game = game_of(plain.alice.program, runs, runs);
      game.on({Tier::Jit, cpu}).seeded();
      (runs == 3 ? game.alice : game.bob).options.engine.tier =
          runs == 11 ? Tier::Jit : Tier::Interp;
      game.play();
      EXPECT_TRUE(game.alice.line.sent == plain.alice.line.sent) << cpu.name() << ' ' << runs;
      EXPECT_TRUE(game.bob.line.sent == plain.bob.line.sent) << cpu.name() << ' ' << runs;
    }
  }
}

// Pins the wire format, and so also compares architectures. Whatever changes it, be it the folding
// of gates, the plan of pages or the ops that the handshake hashes, needs a new version.
TEST(ManyRuns, VersionTwoSendsTheseBytes) {
  Game pcf2 = game_of(load("pcf2", adder()), 12, 12);
  EXPECT_EQ(fingerprint(pcf2.seeded().play().alice.line.sent), "56888 bytes, 6446b3992d86dfa9");
  EXPECT_EQ(fingerprint(pcf2.bob.line.sent), "17209 bytes, 800f9de37976cbc3");
  Game bristol = game_of(load("bristol", bristol_adder(45)), 1, 3);
  EXPECT_EQ(fingerprint(bristol.seeded().play().alice.line.sent), "17144 bytes, daa80e26e41ea04c");
  EXPECT_EQ(fingerprint(bristol.bob.line.sent), "10105 bytes, 1350c548580e2a39");
}

TEST(ManyRuns, NoTableRepeatsEvenOnTheSameLabels) {
  constexpr size_t kRuns = 20;
  Game game(load("bristol", bristol_adder(45)));
  game.bob.options.runs = kRuns;
  const Bytes tables = Bytes(game.play().alice.line.sent).last(kRuns * 2 * 45 * 32);
  std::set<u64> seen;
  for (size_t at = 0; at < tables.size(); at += 8) {
    ASSERT_TRUE(seen.insert(load_unaligned<u64>(&tables[at])).second) << at;
  }
  EXPECT_EQ(game.alice.result.and_gates, kRuns * 45);
}

TEST(ManyRuns, OneInputForAllIsTransferredOnce) {
  const std::vector<u32> offsets = {0, 256};
  const LoadedProgram program = load("pcf2", reader_of(offsets));
  Game one = game_of(program, 1, 1), many = game_of(program, 50, 1);
  expect_right_outputs(many);
  EXPECT_EQ(many.bob.line.sent.size(), one.play().bob.line.sent.size());
}

TEST(ManyRuns, DifferentCountsAreAnErrorOnBothSides) {
  const LoadedProgram program = load("pcf2", adder());
  Game lists = game_of(program, 3, 2), insisting = game_of(program, 1, 2);
  insisting.alice.options.runs = 3;
  for (Game* game : {&lists, &insisting}) {
    game->bob.line.most_received_at_once = game->alice.line.most_received_at_once = 5;
    EXPECT_TRUE(says(game->play().alice.error, "the garbler 3 and the evaluator 2"));
    EXPECT_EQ(game->bob.error, game->alice.error);
  }
}

TEST(ManyRuns, LimitsHoldAcrossShortRuns) {
  Game game(load("pcf2", repeater(1), {.events = 100}));
  game.bob.options.runs = 51;
  EXPECT_TRUE(says(game.play().alice.error, "--max-events"));

  const LoadedProgram silent = load("pcf2", Writer().finish());
  Game cancelled(silent), timed(silent);
  cancelled.bob.options.runs = timed.bob.options.runs = kMostRuns;
  cancelled.alice.options.budget.poll = cancelled.bob.options.budget.poll = [] { return false; };
  EXPECT_TRUE(says(cancelled.play().alice.error, "interrupted"));
  timed.alice.options.budget.seconds = timed.bob.options.budget.seconds = 0.01;
  EXPECT_TRUE(says(timed.play().alice.error, "timed out"));
}

TEST(Pages, AnyOrderOfReadsGivesTheSameLabelsWithLittleMemory) {
  // Unaligned, across pages and the input's end, far away, and again once it has been forgotten.
  const std::vector<u32> offsets = {3,      500,    8192 - 9, 40'000, 0xFFFF'FFFF,
                                    30'000, 16'380, 3,        40'001};
  for (const size_t runs : {1, 3}) {
    Game game = game_of(load("pcf2", reader_of(offsets)), runs, runs, 5'002);
    game.bob.program.limits.memory_bytes = 200'000;
    expect_right_outputs(game);
  }
}

TEST(Pages, ASmallInputCostsLittleAndNoInputNothing) {
  Game bristol(load("bristol", bristol_adder(64))), pcf2(load("pcf2", adder())),
      none(load("pcf2", repeater(1)));
  EXPECT_LT(bristol.play().bob.line.sent.size(), 10'000U);
  EXPECT_LT(pcf2.play().bob.line.sent.size(), 16'000U);
  EXPECT_LT(none.play().bob.line.sent.size(), 1'000U);
  for (const Game* game : {&bristol, &pcf2, &none}) EXPECT_EQ(game->bob.line.turns, 3U);
}

// Follows a plan as a party would, with no labels.
struct Traffic {
  Traffic(u64 inputs, std::optional<u64> declared_bits, u64 memory_bytes = Limits{}.memory_bytes)
      : plan(inputs, declared_bits, memory_bytes) {}

  void read(u64 run, u64 offset) {
    const u64 row = plan.read(run, offset, 1);
    if (held.contains(plan.page_at(row).first)) return;
    ++trips;
    const Rows window = plan.window_for(row);
    ASSERT_TRUE(window.contains(row));
    u64 pages = 0;
    for (u64 next = window.first; next < window.end; next = plan.page_at(next).end, ++pages) {
      if (held.insert(plan.page_at(next).first).second) rows += plan.page_at(next).count();
    }
    ASSERT_LE(pages, plan.most_pages());
  }

  PagePlan plan;
  std::set<u64> held;
  u64 trips = 0, rows = 0;
};

TEST(Pages, RoundTripsGrowWithTheLogarithmOfTheInput) {
  for (const u64 bits : {300'000, 1 << 20, 3'000'000, 1 << 23}) {
    std::vector<u64> upwards(bits / 1024);
    std::ranges::generate(upwards, [next = u64{0}]() mutable { return next++ * 1024; });
    std::vector<u64> shuffled = upwards;
    std::shuffle(shuffled.begin(), shuffled.end(), std::mt19937(1));
    for (const auto& order :
         {upwards, shuffled, std::vector<u64>(upwards.rbegin(), upwards.rend())}) {
      Traffic traffic(1, {});
      traffic.plan.start_runs(0, 1);
      for (const u64 offset : order) traffic.read(0, offset);
      EXPECT_LE(traffic.trips, std::bit_width(bits) - 12) << bits;
      EXPECT_LE(traffic.rows, std::bit_ceil(bits)) << bits;
    }
  }
}

TEST(Pages, ScatteredReadsCostAPageEachAndALongScanDoesNot) {
  Traffic scattered(1, {}), scan(1, {}, 8 << 20);
  for (u64 i = 1; i <= 40; ++i) scattered.read(0, i * 100'000'000);
  EXPECT_EQ(scattered.rows, 40 * PagePlan::kPageRows);
  for (u64 offset = 0; offset < 1 << 23; offset += 1024) scan.read(0, offset);
  EXPECT_LE(scan.trips, 16U + 5);  // sixteen times the memory
}

TEST(Pages, LaterRunsAreSentAheadByAFixedAmount) {
  constexpr u64 kRuns = 20'001, kBits = 100;
  for (const std::optional<u64> declared : {std::optional(kBits), std::optional<u64>()}) {
    Traffic traffic(kRuns, declared);
    for (u64 first = 0, count = 0; first < kRuns; first += count) {
      count = std::min({traffic.plan.most_runs_together(first), kRuns - first, u64{8}});
      const u64 finished = traffic.plan.start_runs(first, count);
      for (u64 run = first; run < first + count; ++run) {
        for (const u64 offset : {u64{0}, kBits - 1}) traffic.read(run, offset);
      }
      ASSERT_LE(*traffic.held.rbegin(), finished + (1 << 18));
    }
    EXPECT_LE(traffic.trips, 9U);
    EXPECT_LE(traffic.rows, kRuns * kBits + 1024);
  }
}

}  // namespace
}  // namespace quintet::garble
