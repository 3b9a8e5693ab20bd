#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace quintet::libfuzzer {

// A broken promise that no sanitizer would see.
struct Finding : std::logic_error {
  using logic_error::logic_error;
};

// One way in for bytes that someone else wrote.
struct Target {
  std::string_view name;
  // Throws an Error to refuse the input, as the product does. Any other exception is a fault.
  void (*read)(std::string_view input);
  std::string_view corpus;  // seeds: the files under tests/corpus whose paths contain this
  std::string_view sample;  // one more, which must be accepted
};

std::span<const Target> all_targets();
std::vector<std::string> seeds_of(const Target& target);
// Returns whether the input was accepted.
bool try_input(const Target& target, std::string_view input);

}  // namespace quintet::libfuzzer
