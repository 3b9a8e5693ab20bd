// Under valgrind, which takes what garble/constant_time.h marks as secret for undefined, and so
// reports each branch and each address that depends on it.

#include "garble/constant_time.h"

#include "tests/garble/game.h"

#if __has_include(<valgrind/memcheck.h>)

namespace quintet::garble {
namespace {

class ConstantTime : public testing::Test {
 protected:
  void SetUp() override {
    if (RUNNING_ON_VALGRIND == 0) GTEST_SKIP() << "it needs valgrind";
    reports_before_ = VALGRIND_COUNT_ERRORS;
  }
  unsigned new_reports() const { return VALGRIND_COUNT_ERRORS - reports_before_; }

 private:
  unsigned reports_before_ = 0;
};

TEST_F(ConstantTime, ALookUpBySecretIsReported) {
  const std::vector<u8> table = {5, 7};
  std::vector<u8> secret = {1};
  mark_secret(secret);
  EXPECT_EQ(declassify(table[secret[0]]), 7);
  EXPECT_GT(new_reports(), 0U);
}

// A seeded party marks its keys, and this marks its inputs.
void play_in_secret(u32 version, size_t runs, const runtime::EngineOptions& engine) {
  Game game(load("pcf2", adder()));
  for (Player* player : {&game.alice, &game.bob}) {
    player->inputs.assign(runs, {200});
    for (const std::vector<u8>& input : player->inputs) mark_secret(input);
  }
  game.speaking(version).on(engine).seeded().play();
  ASSERT_EQ(game.alice.error + game.bob.error, "");
  EXPECT_EQ(declassify(game.alice.outputs->back()), 400U);
  EXPECT_EQ(declassify(game.bob.outputs->back()), 200U);
}

TEST_F(ConstantTime, NoSecretDecidesABranchOrAnAddress) {
  play_in_secret(1, 1, {Tier::Interp});
  play_in_secret(2, 3, {Tier::Jit});
  play_in_secret(2, 1, {Tier::Jit, Cpu{}});
  EXPECT_EQ(new_reports(), 0U);
}

}  // namespace
}  // namespace quintet::garble

#endif
