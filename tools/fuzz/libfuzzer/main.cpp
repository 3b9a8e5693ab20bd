// One libFuzzer program for all targets. libFuzzer leaves options with two dashes to us:
//
//   --target=NAME     what to fuzz; without it, the names are listed
//   --seed-into=DIR   write the target's seeds there first

#include <cstdio>
#include <cstdlib>

#include "support/error.h"
#include "support/output_file.h"
#include "tools/fuzz/libfuzzer/targets.h"

namespace {

using quintet::libfuzzer::Target;

const Target* chosen = nullptr;  // libFuzzer passes no context

std::string_view option(std::span<char*> words, std::string_view prefix) {
  for (const std::string_view word : words) {
    if (word.starts_with(prefix)) return word.substr(prefix.size());
  }
  return {};
}

void write_seeds(const Target& target, std::string_view folder) {
  int count = 0;
  for (const std::string& seed : seeds_of(target)) {
    quintet::OutputFile file(fmt::format("{}/seed-{}", folder, count++));
    file.write(seed);
    file.commit();
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  const std::span<char*> words(*arguments, *count);
  const std::string_view name = option(words, "--target=");
  for (const Target& target : quintet::libfuzzer::all_targets()) {
    if (target.name == name) chosen = &target;
  }
  if (chosen == nullptr) {
    if (!name.empty()) fmt::print(stderr, "There is no target '{}'. The targets are:\n", name);
    for (const Target& target : quintet::libfuzzer::all_targets()) {
      fmt::print(name.empty() ? stdout : stderr, "{}\n", target.name);
    }
    std::exit(name.empty() ? 0 : 2);
  }
  if (const std::string_view folder = option(words, "--seed-into="); !folder.empty()) {
    write_seeds(*chosen, folder);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  try_input(*chosen, {data, size});
  return 0;
}
