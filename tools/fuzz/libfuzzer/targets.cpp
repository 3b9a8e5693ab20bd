#include "tools/fuzz/libfuzzer/targets.h"

#include <algorithm>
#include <filesystem>

#include "tools/fuzz/libfuzzer/readers.h"

namespace quintet::libfuzzer {
namespace {

using namespace std::string_view_literals;
using Input = std::string_view;

constexpr Input kEndOfSpec = "\0\0\xF0\x0F"sv;

constexpr Target kTargets[] = {
    {"dsg", [](Input input) { exercise(load("a.dsg", input)); }, ".dsg", kEndOfSpec},
    {"dsg_spec_dialect",
     [](Input input) {
       exercise(load("a.dsg", input, {{"dialect", "spec"}, {"layout", "v6"}}));
     },
     ".dsg", kEndOfSpec},
    {"pcf2", [](Input input) { exercise(load("a.pcf2", input)); }, ".pcf2",
     "(LABEL :STR \"main\" )\n(RET :VALUE 0 )\n"},
    {"bristol", [](Input input) { exercise(load("a.bristol", input)); }, "bristol/",
     "3 5\n1 1 1\n2 1 0 1 2 AND\n1 1 2 3 INV\n2 1 0 3 4 XOR\n"},
    {"ksasm_source", [](Input input) { exercise(load("a.ksasm", input)); }, ".ksasm",
     "add:u8 x, x\nx: :u8 1"},
    {"ksasm_image", [](Input input) { exercise(load("a.ksbin", input)); }, ".ksbin", "\1"},
    {"ksasm_macros", read_ksasm_macros, "", ""},
    {"pru_source", [](Input input) { exercise(load("a.bs", input)); }, ".bs", "SET x, 1\n"},
    {"pru_image", [](Input input) { exercise(load("a.pru", input)); }, ".pru", "\1\0\0\x01"sv},
    {"psc", [](Input input) { exercise(load("a.psc", input)); }, ".psc", "HLT\n"},
    {"detection", read_any_file, "/", "\xEF\xBB\xBFjump:u8 _, 0 # \xE9\r\n"},
    {"circuit_inputs", read_circuit_inputs, "", "0x1F\n2a\n\n3\n4\n"},
    {"pin_levels", read_pin_levels, "", "time,pin,level\n5ms DIO[3] high # on\n9000;3;0\n"},
    {"shell", read_shell_input, ".bs", "SCRIPT\nSET x, 1\nENDSCRIPT\n\nRUN\n\nGET x\nABORT\n"},
    {"manifest", read_manifest, "",
     R"({"file": "a.ksasm", "name": "a", "options": {"fuel": 9, "include": ["x"], "verify": true}})"},
    {"batch_results", read_batch_results, "",
     R"({"version": 1, "name": "a", "status": "ok", "key": "0x1f", "outputs": ["a.bin"]})"},
    {"garbler", receive_as_garbler, "", ""},
    {"evaluator", receive_as_evaluator, "", ""},
};

}  // namespace

std::span<const Target> all_targets() { return kTargets; }

std::vector<std::string> seeds_of(const Target& target) {
  constexpr u64 kLargestSeed = 16 << 10;
  std::vector<std::string> seeds{std::string(target.sample)};
  if (target.corpus.empty()) return seeds;
  const std::string root = QUINTET_SOURCE_DIR "/tests/corpus";
  for (const auto& file : std::filesystem::recursive_directory_iterator(root)) {
    const std::string path = file.path();
    if (file.is_regular_file() && file.file_size() <= kLargestSeed &&
        path.find(target.corpus, root.size()) != std::string::npos) {
      seeds.emplace_back(Source::open(path, kLargestSeed).chars());
    }
  }
  std::sort(seeds.begin() + 1, seeds.end());
  return seeds;
}

void reject_internal_error(std::string_view message, std::string_view input) {
  const auto has_words = [](Input text) { return text.find("internal error: ") != Input::npos; };
  if (has_words(message) && !has_words(input)) throw Finding(std::string(message));
}

bool try_input(const Target& target, std::string_view input) {
  try {
    target.read(input);
    return true;
  } catch (const Error& error) {
    if (error.message.empty()) throw Finding("a refusal gives no reason");
    reject_internal_error(error.message, input);
    return false;
  }
}

}  // namespace quintet::libfuzzer
