#include "tools/fuzz/pace.h"

#include <algorithm>
#include <ctime>

#include "frontends/registry.h"
#include "tools/fuzz/lockstep.h"

namespace quintet::fuzz {
namespace {

using runtime::EngineOptions;
using runtime::LoadedProgram;
using enum Pace::Finding;

constexpr u64 kFuel = 3'000'000;
constexpr u64 kMostPolls = 8;  // of the interpreter: this ends a run of costly instructions

constexpr double kLongestGap = 0.1;  // seconds, as docs/security.md promises
constexpr u64 kMostOpsCompiledInAGap = 30'000;

// The default tier is far slower if it takes this many times as long, and this much longer.
constexpr double kSlowFactor = 3;
constexpr double kSlowSeconds = 0.03;
// Compiling an op takes at least as long as interpreting this many simple instructions.
constexpr u64 kInstructionsPerCompiledOp = 100;
constexpr u64 kOpsCompiledOnCredit = 15'000;

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

struct Costs {
  u64 instructions = 0;
  u64 compiled_ops = 0;
  u64 most_ops_in_a_gap = 0;
  double seconds = 0;
  double longest_gap = 0;
};

Costs costs_of(const LoadedProgram& program, const EngineOptions& engine, u64 fuel,
               u64 most_polls) {
  Run run(*program.format, program.program->instantiate(program.options, program.limits), engine);
  const runtime::Stats& stats = run.session().stats();
  const double started = processor_seconds();
  Costs costs;
  const auto end_gap = [&] {
    const double seconds = processor_seconds() - started;
    costs = {stats.instructions, stats.compiled_ops,
             std::max(costs.most_ops_in_a_gap, stats.compiled_ops - costs.compiled_ops), seconds,
             std::max(costs.longest_gap, seconds - costs.seconds)};
    return most_polls-- > 0;
  };
  run.session().run({.fuel = fuel, .poll = end_gap});
  end_gap();
  return costs;
}

// How many times slower than an ordinary machine this one is, as under an emulator or a sanitizer.
double slowness() {
  static const double kFactor = [] {
    constexpr double kOrdinarySeconds = 0.002;
    const LoadedProgram loop = LoadedProgram::load(
        format_named("psc"), Source::holding("loop", "top: MULL 0001, 0003\nJCN F, 0000, top\n"));
    const Costs costs = costs_of(loop, interpreter_for({}), 500'000, ~u64{0});
    return std::max(1.0, costs.seconds / kOrdinarySeconds);
  }();
  return kFactor;
}

Pace judge_work(const Costs& tiered, bool is_default_tier) {
  if (tiered.most_ops_in_a_gap > kMostOpsCompiledInAGap) {
    return {LongGap,
            fmt::format("{} ops were compiled between two polls", tiered.most_ops_in_a_gap)};
  }
  if (is_default_tier &&
      tiered.compiled_ops >
          kOpsCompiledOnCredit + tiered.instructions / kInstructionsPerCompiledOp) {
    return {SlowTier, fmt::format("{} ops were compiled to run {} instructions",
                                  tiered.compiled_ops, tiered.instructions)};
  }
  return {};
}

Pace judge_time(const Costs& interpreted, const Costs& tiered, bool is_default_tier) {
  const double gap = std::max(interpreted.longest_gap, tiered.longest_gap);
  if (gap > kLongestGap * slowness()) {
    return {LongGap, fmt::format("{:.2f} s passed between two polls", gap)};
  }
  if (is_default_tier &&
      tiered.seconds > kSlowFactor * interpreted.seconds + kSlowSeconds * slowness()) {
    return {SlowTier, fmt::format("the default tier took {:.3f} s, and the interpreter {:.3f} s",
                                  tiered.seconds, interpreted.seconds)};
  }
  return {};
}

Pace measure_once(const LoadedProgram& program, const EngineOptions& engine, Measure measure) {
  const bool is_default_tier = engine.tier == runtime::Tier::Auto && engine.hot_threshold == 0;
  const Costs interpreted = costs_of(program, interpreter_for(engine), kFuel, kMostPolls);
  const Costs tiered = costs_of(program, engine, interpreted.instructions, ~u64{0});
  Pace counted = judge_work(tiered, is_default_tier);
  if (counted.finding != None || measure == Measure::Work) return counted;
  return judge_time(interpreted, tiered, is_default_tier);
}

}  // namespace

// Even processor time has its outliers, so a finding must come twice.
Pace check_pace(const LoadedProgram& program, const EngineOptions& engine, Measure measure) {
  if (measure_once(program, engine, measure).finding == None) return {};
  return measure_once(program, engine, measure);
}

}  // namespace quintet::fuzz
