// The libFuzzer targets on seeded mutations of their seeds, and on every input that once broke one.

#include <gtest/gtest.h>

#include <filesystem>
#include <random>

#include "frontends/source.h"
#include "tools/fuzz/libfuzzer/targets.h"

namespace quintet::libfuzzer {
namespace {

std::string mutated(std::string input, std::mt19937& random) {
  for (unsigned edits = 1 + random() % 4; edits > 0; --edits) {
    const size_t at = random() % (input.size() + 1);
    switch (input.empty() ? 0 : random() % 4) {
      case 0:
        for (int i = 0; i < 4; ++i) input.insert(at, 1, static_cast<char>(random()));
        break;
      case 1: input.erase(at, random() % 16); break;
      case 2: input.insert(at, input.substr(random() % input.size(), 16)); break;
      default: input[at % input.size()] ^= static_cast<char>(1 << random() % 8);
    }
  }
  return input;
}

class Mutation : public testing::TestWithParam<size_t> {
 protected:
  const Target& target() const { return all_targets()[GetParam()]; }
};

INSTANTIATE_TEST_SUITE_P(Targets, Mutation, testing::Range<size_t>(0, all_targets().size()),
                         [](const auto& row) {
                           return std::string(all_targets()[row.param].name);
                         });

TEST_P(Mutation, AnyInputIsAcceptedOrRefusedCleanly) {
  const std::vector<std::string> seeds = seeds_of(target());
  ASSERT_TRUE(try_input(target(), target().sample));
  std::mt19937 random(GTEST_FLAG_GET(random_seed));
  for (size_t round = 0; round < 60; ++round) {
    const std::string input = mutated(seeds[round % seeds.size()], random);
    ASSERT_NO_THROW(try_input(target(), input)) << testing::PrintToString(input);
  }

  const auto findings = std::filesystem::path(QUINTET_SOURCE_DIR "/tests/hostile/findings");
  std::error_code none_yet;
  for (const auto& file : std::filesystem::directory_iterator(findings / target().name, none_yet)) {
    EXPECT_NO_THROW(try_input(target(), Source::open(file.path(), 1 << 20).chars())) << file.path();
  }
}

}  // namespace
}  // namespace quintet::libfuzzer
