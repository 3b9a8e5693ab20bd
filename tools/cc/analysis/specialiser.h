#pragma once

#include <map>

#include "tools/cc/analysis/facts.h"

namespace quintet::cc {

// Chooses the copy of a function that a call will use.
class Specialiser {
 public:
  Specialiser(const Program& program, Facts& facts)
      : program_(program), facts_(facts), copies_(program.functions.size()) {}

  // A call gets a copy to itself while the copies of the function are small in sum. After that, and
  // in a recursion, calls share one if they agree in `secrecy`.
  u32 choose(FunctionId id, bool is_recursive, const std::vector<bool>& secrecy) {
    const Function& function = program_.functions[id];
    const size_t most_copies = std::max(kLeastCopies, kMostCopiedValues / function.values.size());
    if (!is_recursive && copies_[id]++ < most_copies) return add(function);
    const auto [entry, is_new] = shared_.try_emplace({id, secrecy});
    if (is_new) entry->second = add(function);
    return entry->second;
  }

 private:
  static constexpr size_t kLeastCopies = 4;
  static constexpr size_t kMostCopiedValues = 2000;

  u32 add(const Function& function) {
    Specialisation& copy = facts_.specialisations.emplace_back();
    copy.function = &function;
    copy.number = facts_.specialisations.size() - 1;
    copy.secret_branches.resize(function.blocks.size());
    copy.merging_phis.resize(function.values.size());
    copy.links.resize(function.values.size());
    copy.values.resize(function.values.size());
    copy.blocks.resize(function.blocks.size());
    return copy.number;
  }

  const Program& program_;
  Facts& facts_;
  std::vector<size_t> copies_;
  std::map<std::pair<FunctionId, std::vector<bool>>, u32> shared_;
};

}  // namespace quintet::cc
