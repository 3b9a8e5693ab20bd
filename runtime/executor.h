#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/engine_options.h"
#include "uop/guest.h"

namespace quintet::runtime {

struct Stats {
  u64 instructions = 0;      // completed; the same in every tier
  u64 jit_instructions = 0;  // those of them that ran as compiled code
  u64 compilations = 0;
  u64 compiled_ops = 0;
  u64 code_bytes = 0;
  u64 invalidations = 0;
  u64 exits = 0;  // from compiled code to the engine
  u64 calls = 0;  // from compiled code to a function
  double compile_seconds = 0;
  std::array<bool, uop::kOpcodeCount> compiled_opcodes{};
  std::string jit_unavailable;  // why nothing can be compiled here, if so
};

struct HotPlace {
  uop::Location location;
  u64 instructions;  // interpreted there, and run by compiled code that starts there
  bool compiled;
  std::string reason;  // why it is hot and yet interpreted
};

// How often compiled code has been left at one place for one reason.
struct Transition {
  uop::Location location;
  bool is_call;  // and so has come straight back
  std::string_view reason;
  u64 times;
};

enum class Stop : u8 {
  Halted,
  Failed,       // see error()
  OutOfFuel,    // can be resumed
  Interrupted,  // by the poll function; can be resumed
};

// Runs one guest: lowers blocks as control reaches them, interprets them, and compiles what is hot.
class Executor {
 public:
  static constexpr u64 kNoFuelLimit = ~u64{0};
  // Called between two instructions, as EngineOptions says; false stops the run. What it changes in
  // the Machine takes effect before the next instruction.
  using Poll = std::function<bool()>;

  Executor(uop::Guest& guest, const EngineOptions& options);
  ~Executor();

  // Runs from Machine::location for at most `fuel` guest instructions. Does not throw.
  Stop run(u64 fuel = kNoFuelLimit, const Poll& poll = {});
  const std::optional<Error>& error() const;

  const Stats& stats() const;
  // Zeroes the instruction counts and forgets the error. Blocks and compiled code stay.
  void reset_counts();
  std::vector<HotPlace> hottest_places(size_t most) const;
  std::vector<Transition> commonest_transitions(size_t most) const;

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace quintet::runtime
