// One small program for each optimisation of jit/ir/optimisations.h, beside the code that is made
// of it. Run with QUINTET_UPDATE_GOLDEN=1 to rewrite the expected text.
//
// golden/NAME.FORMAT has the program, then a line that starts with "==", then the optimised form of
// the last region compiled. That line may name other optimisations to leave out, where they would
// bury this one. A DSG spec is written as hexadecimal words.

#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "frontends/registry.h"
#include "jit/ir/optimisations.h"
#include "runtime/session.h"

namespace quintet::jit {
namespace {

namespace fs = std::filesystem;

// Register counts and vector forms differ between architectures, and the text is x86-64's.
#if defined(__x86_64__)
constexpr bool kTextIsForThisHost = true;
#else
constexpr bool kTextIsForThisHost = false;
#endif

std::string words_from_hex(const std::string& text) {
  std::string bytes;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line.substr(0, line.find('#')));
    for (u32 word = 0; words >> std::hex >> word;)
      bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  }
  return bytes;
}

// The addresses of the host's data and functions differ from run to run.
std::string without_host_addresses(const std::string& text) {
  std::string kept;
  for (const char* at = text.c_str(); *at != '\0';) {
    char* end = nullptr;
    const u64 number = *at > '0' && *at <= '9' ? std::strtoull(at, &end, 10)
                       : *at == '0'            ? std::strtoull(at, &end, 16)
                                               : 0;
    if (end == nullptr) {
      kept += *at++;
      continue;
    }
    const bool is_address = number >> 33 != 0 && number >> 48 == 0;
    kept += is_address ? "host" : std::string(at, end - at);
    at = end;
  }
  return kept;
}

struct GoldenFile {
  explicit GoldenFile(std::string_view name) {
    for (const auto& entry : fs::directory_iterator(QUINTET_SOURCE_DIR "/tests/optimiser/golden")) {
      if (entry.path().stem() == name) path = entry.path();
    }
    std::ifstream file(path);
    while (std::getline(file, divider) && !divider.starts_with("==")) program += divider + '\n';
    std::getline(file, expected, '\0');
    for (size_t i = 0; i < std::size(kOptimisationNames); ++i) {
      if (divider.find(kOptimisationNames[i]) != std::string::npos)
        optimisations.disable(static_cast<Optimisation>(i));
    }
  }

  std::string compiled_with(Optimisations chosen) const {
    const std::string format = path.extension().string().substr(1);
    StringOutput dump;
    runtime::Session session(
        runtime::LoadedProgram::load(
            format_named(format),
            Source::holding("case", format == "dsg" ? words_from_hex(program) : program)),
        {.cpu = {Cpu::Level::Baseline},
         .hot_threshold = 40,
         .verify = true,
         .dump = &dump,
         .disabled_optimisations = chosen.disabled});
    EXPECT_EQ(session.run({.fuel = 3000}), runtime::Outcome::OutOfFuel);

    // Machine code follows the last block. It has no capital letters, as every op of the IR has.
    std::istringstream lines(dump.text.substr(dump.text.rfind("\nb0:") + 1));
    std::string form;
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with('b') && std::ranges::none_of(line, isupper)) break;
      form += line + '\n';
    }
    return without_host_addresses(form);
  }

  fs::path path;
  std::string program;
  std::string divider;
  std::string expected;
  Optimisations optimisations;
};

class Golden : public ::testing::TestWithParam<std::string_view> {};

TEST_P(Golden, ShowsItsOptimisation) {
  const GoldenFile golden(GetParam());
  ASSERT_FALSE(golden.path.empty()) << "this optimisation has no golden file";
  const std::string form = golden.compiled_with(golden.optimisations);
  if (kTextIsForThisHost && std::getenv("QUINTET_UPDATE_GOLDEN") != nullptr) {
    std::ofstream(golden.path) << golden.program << golden.divider << '\n' << form;
  } else if (kTextIsForThisHost) {
    EXPECT_EQ(form, golden.expected);
  }

  Optimisations others = golden.optimisations;
  others.disable(static_cast<Optimisation>(std::ranges::find(kOptimisationNames, GetParam()) -
                                           std::begin(kOptimisationNames)));
  EXPECT_NE(golden.compiled_with(others), form) << "the code is the same without it";
}

INSTANTIATE_TEST_SUITE_P(Optimiser, Golden, ::testing::ValuesIn(kOptimisationNames),
                         [](const auto& tested) { return std::string(tested.param); });

}  // namespace
}  // namespace quintet::jit
