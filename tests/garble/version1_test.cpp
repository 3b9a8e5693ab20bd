// Version 1 of the protocol is released, and stays as it is.

#include "garble/ot_matrix.h"
#include "garble/version1_transfers.h"
#include "tests/garble/game.h"

namespace quintet::garble {
namespace {

using version1::TransferredLabels;

void expect_transcript(const LoadedProgram& program, const char* garblers, const char* evaluators) {
  Game game(program);
  game.speaking(1).seeded().play();
  EXPECT_EQ(fingerprint(game.alice.line.sent), garblers) << game.alice.error;
  EXPECT_EQ(fingerprint(game.bob.line.sent), evaluators) << game.bob.error;
}

// Recorded from a build of commit 29c7aef, with these programs, inputs and seeds. Never update
// them.
TEST(VersionOne, SendsWhatTheReleaseSent) {
  expect_transcript(load("pcf2", adder()), "12464 bytes, 71b729fae5cb7e4a",
                    "131729 bytes, b61786f4b614458d");
  expect_transcript(load("bristol", bristol_adder(45)), "11312 bytes, b051b3d77c06bf9e",
                    "131937 bytes, 178be46379deda62");
  // The garbler's output labels travel in parts.
  expect_transcript(load("pcf2", repeater(2100)), "2150512 bytes, 0af86740ffdd4b68",
                    "1075280 bytes, c75466ff0a736e36");

  // A page is forgotten and sent again.
  std::vector<u32> offsets = {3, TransferredLabels::kPageBits - 9, 0xFFFF'FFFF};
  for (u32 page = 2; page < TransferredLabels::kMostPages + 2; ++page) {
    offsets.push_back(page * TransferredLabels::kPageBits);
  }
  offsets.push_back(3);
  expect_transcript(load("pcf2", reader_of(offsets)), "540912 bytes, 6f9579da2849b5c9",
                    "34209937 bytes, b47f913a47e48cac");
}

TEST(VersionOne, IsNeverSpokenUnasked) {
  for (Player Game::*older : {&Game::alice, &Game::bob}) {
    Game game(load("pcf2", adder()));
    (game.*older).options.protocol = 1;
    game.alice.line.most_received_at_once = game.bob.line.most_received_at_once = 1;
    EXPECT_TRUE(says(game.play().alice.error, "--protocol 1"));
    EXPECT_TRUE(says(game.bob.error, "--protocol 1"));
  }
}

TEST(VersionOne, HasOneRun) {
  const auto refusal = [](const runtime::PartyOptions& options) {
    return error_from([&] { runtime::check_party_options(options); });
  };
  EXPECT_EQ(refusal({.runs = 1, .protocol = 1}), "");
  EXPECT_TRUE(says(refusal({.runs = 2, .protocol = 1}), "only one run"));
  EXPECT_TRUE(says(refusal({.protocol = 3}), "no protocol version 3"));
}

TEST(VersionOne, DamageThatLeavesEveryLabelValidIsStillNoticed) {
  Game game(load("pcf2", adder()));
  constexpr size_t kFirstColumn = 48 + 65;  // after the hello and the offer
  for (size_t column = 0; column < kBaseTransfers; ++column) {
    game.bob.line.damage_at.push_back(kFirstColumn + column * TransferredLabels::kPageBits / 8);
  }
  // The evaluator's bit 0 has flipped.
  EXPECT_TRUE(says(game.speaking(1).play().alice.error, "saw different messages"));
  EXPECT_FALSE(game.bob.outputs);
}

}  // namespace
}  // namespace quintet::garble
