// A dishonest peer for each check of version 2. Each keeps all other checks satisfied, so that its
// test fails if that one check is taken out.

#include <set>

#include "garble/ot_extension.h"
#include "runtime/circuits/program_outline.h"
#include "tests/garble/game.h"

namespace quintet::garble {
namespace {

const Block kDelta = Block::of(0x9E37'79B9'7F4A'7C15, 0xD1B5'4A32'D192'ED03);
constexpr size_t kBits = 256;

// Where things are in what the evaluator sends.
constexpr size_t kOffer = 48 + sizeof(Terms);
constexpr size_t kChallenge = kOffer + sizeof(EncodedPoint);
constexpr size_t kFirstPage =
    kChallenge + (kBaseTransfers + 1) * sizeof(Block) + sizeof(TreesMessage);
// What the garbler has sent when it has yet to answer the challenge.
constexpr size_t kGarblersOpening = 48 + 32 + sizeof(Terms) + sizeof(BaseRequest);

// The base transfers and one page, between two parties of which the test can change either.
struct Transfer {
  std::function<void(BaseKeys&)> change_evaluators_keys = [](BaseKeys&) {};
  std::function<void(StreamSeeds&)> change_evaluators_seeds = [](StreamSeeds&) {};
  std::vector<u8> input = std::vector<u8>(kBits / 8, 0xA6);
  u64 padding_seed = 3;
  Wiretap garblers_line, evaluators_line;

  WipedVector<Block> chosen_keys, offered_keys;
  std::array<Block, kBits> zeros, labels;
  std::string garblers_error, evaluators_error;

  Transfer& play() {
    std::tie(garblers_line.inner, evaluators_line.inner) = make_unbuffered_pipe();
    auto evaluator = std::async(std::launch::async, [&] {
      evaluators_error = error_from([&] { evaluate(); });
      evaluators_line.inner.reset();
    });
    garblers_error = error_from([&] { garble(); });
    garblers_line.inner.reset();
    evaluator.get();
    return *this;
  }

  void garble() {
    Channel channel(garblers_line);
    Random random(1);
    BaseChooser chooser(channel, random, kDelta);
    const BaseKeys base = chooser.receive_offer({});
    chosen_keys = base.keys;
    const StreamSeeds seeds = receive_trees(channel, Cpu::host(), base, kDelta);
    OtSender sender(channel, Cpu::host(), seeds, {1, kBits, 0}, kDelta);
    sender.start_runs(0, 1);
    sender.fetch(0, 0, zeros);
    chooser.send_answer();
    channel.flush();
  }

  void evaluate() {
    Channel channel(evaluators_line);
    Random random(2), padding(padding_seed);
    BaseOfferer offerer(channel, random);
    BaseKeys base = offerer.send_offer({});
    offered_keys = base.keys;
    change_evaluators_keys(base);
    StreamSeeds seeds = send_trees(channel, Cpu::host(), base);
    change_evaluators_seeds(seeds);
    const Bytes view = input;
    OtReceiver receiver(channel, Cpu::host(), seeds, {1, kBits, 0}, {&view, 1}, padding);
    receiver.start_runs(0, 1);
    receiver.fetch(0, 0, labels);
    offerer.receive_answer();
  }

  Block hash_of_input() const {
    return load_unaligned<Block>(
        Bytes(evaluators_line.sent).last(sizeof(Block) + sizeof(Digest)).data());
  }
};

TEST(Honest, PartiesGetTheChosenKeysAndLabelsAndNoOthers) {
  Transfer transfer;
  ASSERT_EQ(transfer.play().garblers_error + transfer.evaluators_error, "");
  std::set<u64> distinct;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    EXPECT_TRUE(transfer.chosen_keys.at(i) == transfer.offered_keys.at(2 * i + kDelta.bit(i))) << i;
    distinct.insert({transfer.offered_keys[2 * i].low(), transfer.offered_keys[2 * i + 1].low()});
  }
  for (size_t i = 0; i < kBits; ++i) {
    EXPECT_TRUE(transfer.labels[i] == (transfer.zeros[i] ^ kDelta.times(0xA6 >> i % 8))) << i;
    distinct.insert(transfer.zeros[i].high());
  }
  EXPECT_EQ(distinct.size(), 2 * kBaseTransfers + kBits);
}

// The hash is linear, so without the padding that of a zero input would be zero.
TEST(CuriousGarbler, LearnsNothingFromTheHashOfTheInput) {
  Transfer first, second;
  first.input = second.input = {};
  second.padding_seed = 4;
  EXPECT_FALSE(first.play().hash_of_input() == Block{});
  EXPECT_FALSE(second.play().hash_of_input() == first.hash_of_input());
}

// With a wrong key for choice 1, the tree comes out differently for a garbler that made that
// choice.
TEST(CheatingEvaluator, CannotMakeATreeDependOnTheChoices) {
  for (const size_t transfer_number : {1, 2, 63, 126, 127}) {
    Transfer transfer;
    transfer.change_evaluators_keys = [&](BaseKeys& base) {
      base.keys[2 * transfer_number + 1] ^= Block::of(1);
    };
    const bool is_noticed = says(transfer.play().garblers_error, "seeds are inconsistent");
    EXPECT_EQ(is_noticed, kDelta.bit(transfer_number) == 1) << transfer_number;
  }
}

// With one wrong seed, a tree's correction carries other input bits than the rest, and the proof is
// still computed honestly. It passes only if the evaluator has guessed those four bits of delta.
TEST(CheatingEvaluator, CannotPutDifferentInputsIntoTheColumns) {
  const std::pair<size_t, size_t> kLeavesToSpoil[] = {{0, 0}, {0, 4}, {0, 5}, {15, 1}, {31, 15}};
  for (const std::pair<size_t, size_t>& spoilt : kLeavesToSpoil) {
    const size_t index = spoilt.first * kLeaves + spoilt.second;
    Transfer transfer;
    transfer.change_evaluators_seeds = [&](StreamSeeds& seeds) {
      seeds.seeds[index] ^= Block::of(1);
    };
    const bool is_noticed = says(transfer.play().garblers_error, "consistency check");
    EXPECT_EQ(is_noticed, index != kDelta.low() % kLeaves) << index;
  }
}

// The attack on version 1: row i differs in one correction alone, so its label shows a part of
// delta.
TEST(CheatingEvaluator, GetsNoTableAfterAPageThatFails) {
  Game game(load("bristol", bristol_adder(128)));
  for (size_t tree = 0; tree < 16; ++tree) {
    game.bob.line.damage_at.push_back(kFirstPage + tree * 2 * sizeof(Block) + tree);
  }
  EXPECT_TRUE(says(game.play().alice.error, "consistency check"));
  EXPECT_EQ(game.alice.line.sent.size(), kGarblersOpening);
  EXPECT_FALSE(game.bob.outputs);
}

TEST(CheatingEvaluator, IsCheckedOnLaterPagesToo) {
  const std::vector<u32> offsets = {0, 8000};
  Game honest(load("pcf2", reader_of(offsets))), game(honest.alice.program);
  game.bob.line.damage_at = {honest.play().bob.line.sent.size() - 10'000};
  EXPECT_TRUE(says(game.play().alice.error, "consistency check"));
  EXPECT_FALSE(game.bob.outputs);
}

TEST(CheatingEvaluator, CannotChangeAPageThatIsSentAgain) {
  const std::vector<u32> offsets = {0, 1 << 20, 1 << 22, 1 << 24, 0};
  for (const bool cheats : {false, true}) {
    Game game(load("pcf2", reader_of(offsets), {.memory_bytes = 200'000}), ~u64{0}, 5);
    game.bob.line.after_send = [&] {
      if (cheats && game.bob.line.turns > 2) game.bob.input = 6;
    };
    game.play();
    if (cheats) {
      EXPECT_TRUE(says(game.alice.error, "again with other contents"));
      EXPECT_FALSE(game.bob.outputs);
    } else {
      EXPECT_EQ(game.bob.outputs, (Words{5, 0, 0, 0, 5})) << game.alice.error;
    }
  }
}

// A spoilt difference would change the answer only where that bit of delta is set, as bit 0 is.
TEST(CheatingEvaluator, GetsNoAnswerToASpoiltChallenge) {
  Game game(load("pcf2", adder()));
  game.bob.line.damage_at = {kChallenge};
  EXPECT_TRUE(says(game.play().alice.error, "challenge of the base transfers"));
  EXPECT_EQ(game.alice.line.sent.size(), kGarblersOpening);
}

TEST(CheatingEvaluator, CannotOfferAPointOffTheCurve) {
  Game game(load("pcf2", adder()));
  game.bob.line.damage_at = {kOffer + 40};
  EXPECT_TRUE(says(game.play().alice.error, "not on the curve"));
}

TEST(CheatingEvaluator, CannotAskForImpossibleRuns) {
  for (const size_t field : {offsetof(Terms, runs) + 7, offsetof(Terms, has_one_input),
                             offsetof(Terms, has_one_input) + 1}) {
    Game game(load("pcf2", adder()));
    game.bob.line.damage_at = {48 + field};
    EXPECT_TRUE(says(game.play().alice.error, "impossible number of runs")) << field;
  }
}

// So no output can guide the choice of later input bits, and a run that is stopped has shown none.
TEST(CheatingEvaluator, SeesOnlyMaskedOutputsBeforeTheEnd) {
  const LoadedProgram program = load("pcf2", repeater(4));
  auto ends = make_unbuffered_pipe();
  auto garbler = std::async(std::launch::async,
                            [&, line = std::move(ends.first)] { run_party(program, {}, *line); });
  Protocol evaluator(uop::Party::Bob, *ends.second, Cpu::host());
  runtime::Session session(program, {});
  const Bytes no_input;
  evaluator.open(runtime::outline_of(program, kNewestVersion), {.inputs = {&no_input, 1}});
  session.instance().wires()->attach(evaluator.domain());
  evaluator.start_runs();
  ASSERT_EQ(session.run(), runtime::Outcome::Ended);
  const Words early = evaluator.domain().outputs();
  EXPECT_EQ(evaluator.close(), Words(4, 0));
  EXPECT_GE(std::set<u32>(early.begin(), early.end()).size(), 3U);
}

TEST(CheatingGarbler, MustAnswerTheChallenge) {
  Transfer transfer;
  transfer.garblers_line.damage_at = {sizeof(BaseRequest)};
  EXPECT_TRUE(says(transfer.play().evaluators_error, "answer of the base transfers"));
}

}  // namespace
}  // namespace quintet::garble
