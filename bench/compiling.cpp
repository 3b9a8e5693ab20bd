// What the compiler costs for each micro-op, on loops of growing size.

#include <benchmark/benchmark.h>

#include <random>

#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::bench {
namespace {

// A loop of arithmetic on twenty cells, with an indirect access and a branch every so often.
std::string loop_of(i64 instructions) {
  constexpr const char* kOperations[] = {"add", "sub", "xor", "mul", "max", "shr"};
  std::mt19937 random(1);
  std::string text = "top:\n";
  for (i64 i = 0; i < instructions; ++i) {
    const u32 cell = random() % 20;
    if (i % 16 == 7) {
      text += fmt::format("add:u64 [pointer], v{}\n", cell);
    } else if (i % 16 == 14) {
      text += fmt::format("bneg:i64 v{0}, past{1}\nadd:u64 v{0}, $(12345)\npast{1}:\n", cell, i++);
    } else {
      const char* operation = kOperations[random() % std::size(kOperations)];
      text += fmt::format("{}:u64 v{}, v{}\n", operation, cell, random() % 20);
    }
  }
  text += "sub:i32 trips, $(1)\nbpos:i32 trips, top\nsleep:u8 _, $(1)\n";
  text += ":i32 trips: 40\n:p24 pointer: 0x800000\n";
  for (int cell = 0; cell < 20; ++cell) text += fmt::format(":u64 v{}: {}\n", cell, random());
  return text + "CONST:\n";
}

void compile(benchmark::State& state) {
  const auto loaded = runtime::LoadedProgram::load(
      format_named("ksasm"), Source::copy_of("loop.ksasm", loop_of(state.range(0))));
  runtime::Session oracle(loaded, {.tier = runtime::Tier::Interp});
  oracle.run();
  double seconds = 0;
  double ops = 0;
  for ([[maybe_unused]] auto each : state) {
    runtime::Session session(loaded, {.hot_threshold = 20});
    session.run();
    if (session.outcome() != runtime::Outcome::Ended || session.stats().compiled_ops == 0 ||
        session.instance().peek(0x800000, 8) != oracle.instance().peek(0x800000, 8)) {
      return state.SkipWithError("the loop was not compiled, or went wrong");
    }
    seconds += session.stats().compile_seconds;
    ops += static_cast<double>(session.stats().compiled_ops);
  }
  state.counters["ns_per_op"] = 1e9 * seconds / ops;
}
BENCHMARK(compile)->RangeMultiplier(10)->Range(100, 100'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace quintet::bench
