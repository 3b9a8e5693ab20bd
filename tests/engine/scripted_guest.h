#pragma once

#include <functional>
#include <vector>

#include "runtime/executor.h"
#include "uop/builder.h"

namespace quintet::testing {

// A guest whose n-th instruction is lowered by the n-th function of its script.
class ScriptedGuest : public uop::Guest {
 public:
  using Script = std::vector<std::function<void(uop::Builder&)>>;
  static constexpr u32 kMemory = 4096;

  explicit ScriptedGuest(Script script) : Guest(kMemory, 1024), script_(std::move(script)) {}

  // Registers are 64 bytes apart, to hold any vector.
  static uop::Operand reg(unsigned index, uop::Type type = uop::Type::U64) {
    return uop::cell(type, kMemory + 64 * index);
  }

  void lower(uop::Location location, uop::Builder& builder) override {
    for (; !builder.finished(); ++location) {
      if (builder.full()) return builder.jump(location);
      builder.begin(location, location < script_.size() ? 1 : 0);
      location < script_.size() ? script_[location](builder) : builder.halt(location);
    }
  }
  Error explain(const uop::Trap& trap) const override {
    return {ErrorKind::Program,
            fmt::format("trap {} at {} on {}", trap.code, trap.location, trap.a)};
  }
  std::string describe(uop::Location location) const override {
    return fmt::format("instruction {}", location);
  }

 private:
  Script script_;
};

// The interpreter, compiling at once, and compiling with a profile.
inline std::vector<runtime::EngineOptions> each_tier() {
  return {{.tier = runtime::Tier::Interp, .verify = true},
          {.tier = runtime::Tier::Jit, .verify = true},
          {.tier = runtime::Tier::Auto, .hot_threshold = 5, .verify = true}};
}

}  // namespace quintet::testing
