#include "tools/fuzz/case.h"

#include <algorithm>

#include "frontends/registry.h"
#include "jit/ir/optimisations.h"
#include "tools/fuzz/generators/generators.h"
#include "tools/fuzz/uops/program.h"

namespace quintet::fuzz {
namespace {

using runtime::Tier;

constexpr Generator kGenerators[] = {
    {"dsg", "dsg", ".dsg", 8, 1, generate_dsg},
    {"pcf2", "pcf2", ".pcf2", 4, 4, generate_pcf2},
    {"ksasm", "ksasm", ".ksasm", 4, 1, generate_ksasm},
    {"arrays", "ksasm", ".ksasm", 5, 3, generate_arrays},
    {"routines", "ksasm", ".ksasm", 1, 1, generate_routines},
    {"pru", "pru", ".bs", 5, 1, generate_pru},
    {"psc", "psc", ".psc", 3, 1, generate_psc},
    {"uops", "uops", ".uops", 25, 1, generate_uops},
    {"one-op", "uops", ".uops", 45, 1, generate_one_op},
};

// A program that runs wild must stay cheap, and small tables are far quicker to set up.
Limits limits_of(const Case& subject) {
  if (subject.size == Size::Endless) return {};
  Limits limits{.wires = 4096, .call_depth = 64, .text_bytes = 1 << 16};
  // Few enough to run out in a loop. Bit slices use them up faster than the run they are checked
  // by.
  if (subject.generator->name != "pcf2") limits.events = 1000;
  return limits;
}

const Generator& draw_generator(Random& random) {
  u32 roll = random.below(100);
  const Generator* generator = kGenerators;
  for (; roll >= generator->share; ++generator) roll -= generator->share;
  return *generator;
}

Size draw_size(Random& random, const Generator& generator) {
  const u32 roll = random.below(1000);
  if (generator.name == "one-op" || roll >= 6) return Size::Small;
  return roll < 2 ? Size::Endless : Size::Large;
}

// Only the engine may depend on the host, and it takes the same rolls on any.
Trial draw_trial(Random& random, const Generator& generator, Size size) {
  static const std::vector<Cpu> cpus = Cpu::available();
  Trial trial{.fuel = random.between(300, 3000), .resident_only = true, .wants_digest = true};
  trial.fuel *= generator.fuel_factor * (size == Size::Large ? 8 : 1);
  runtime::EngineOptions& engine = trial.engine;
  engine.cpu = random.pick(cpus);
  engine.host_registers = random.one_of({0, 0, 0, 0, 2, 3, 4, 6, 8});
  engine.verify = random.percent(20);
  if (random.percent(size == Size::Large ? 20 : 3))
    engine.code_cache_bytes = random.one_of({4096, 8192, 32768});
  if (size == Size::Endless) {
    engine = {.tier = random.percent(20) ? Tier::Jit : Tier::Auto, .cpu = engine.cpu};
  } else if (random.percent(12)) {
    engine.tier = Tier::Jit;
  } else if (random.percent(3)) {
    trial.fuel *= 20;  // enough for the default threshold
  } else if (generator.name == "arrays" && random.percent(30)) {
    // A loop is unrolled or given wide vectors only once the profile has seen many of its trips.
    engine.hot_threshold = random.one_of({60, 250});
    trial.fuel *= 2;
  } else {
    engine.hot_threshold = random.one_of({1, 2, 3, 4, 6, 8, 12, 20});
  }

  u64 count = 0;
  for (u32 cuts = random.one_of({0, 0, 0, 1, 1, 2, 5}); cuts > 0; --cuts) {
    count += 1 + random.skewed(static_cast<u32>(trial.fuel / 2));
    if (count < trial.fuel) trial.cuts.push_back(count);
  }
  trial.twice = random.percent(25);
  if (generator.name == "pcf2") {
    trial.wires = random.one_of({Wires::Clear, Wires::Clear, Wires::Sliced, Wires::Garbled});
  } else if (generator.name != "one-op" && random.percent(25)) {
    trial.host = 1 + random.below(1000000);
    trial.twice = false;
    trial.polls = random.one_of(
        {Polls::Regular, Polls::Regular, Polls::Replayed, Polls::Replayed, Polls::Constant});
  }
  if (size == Size::Endless) return trial;
  if (random.percent(trial.host != 0 ? 80 : 10)) engine.poll_interval = 7 + random.skewed(1000);
  // One optimisation can hide the fault of another, by taking over its cases.
  if (random.percent(15))
    engine.disabled_optimisations = 1U << random.below(std::size(jit::kOptimisationNames));
  return trial;
}

}  // namespace

const Format& Generator::format() const {
  return format_name == "uops" ? uops_format() : format_named(format_name);
}

std::span<const Generator> all_generators() { return kGenerators; }

const Generator& generator_named(std::string_view name) {
  std::string names;
  for (const Generator& generator : kGenerators) {
    if (generator.name == name) return generator;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", generator.name);
  }
  fail(ErrorKind::Usage, "there is no generator for '{}'; --format takes {}", name, names);
}

Case Case::generate(u64 seed, u64 run, const Generator* generator, std::optional<Size> size) {
  Random random(mix(mix(0, seed), run));
  const Generator& drawn = draw_generator(random);
  Case made{generator != nullptr ? generator : &drawn};
  made.size = size.value_or(draw_size(random, *made.generator));
  made.trial = draw_trial(random, *made.generator, made.size);
  made.draft = made.generator->generate(random, made.size);
  return made;
}

std::string Case::content() const {
  std::string all;
  for (const std::string& piece : draft.pieces) all += piece;
  return all;
}

runtime::LoadedProgram Case::load() const {
  return runtime::LoadedProgram::load(
      generator->format(), Source::holding("case" + std::string(generator->extension), content()),
      draft.options, limits_of(*this));
}

std::string Case::replay_command(std::string_view path) const {
  const runtime::EngineOptions& engine = trial.engine;
  std::string command =
      fmt::format("quintet diff {} --tier {} --cpu {} --fuel {}", path,
                  engine.tier == Tier::Jit ? "jit" : "auto", engine.cpu.name(), trial.fuel);
  if (engine.hot_threshold != 0)
    command += fmt::format(" --hot-threshold {}", engine.hot_threshold);
  if (engine.host_registers != 0)
    command += fmt::format(" --host-registers {}", engine.host_registers);
  if (engine.code_cache_bytes != runtime::EngineOptions{}.code_cache_bytes) {
    command += fmt::format(" --max-code-cache {}", engine.code_cache_bytes);
  }
  if (engine.verify) command += " --verify";
  for (const u64 cut : trial.cuts) command += fmt::format(" --cut {}", cut);
  if (trial.twice) command += " --twice";
  if (trial.host != 0)
    command += fmt::format(" --host {} --polls {}", trial.host,
                           kPollsNames[static_cast<size_t>(trial.polls)]);
  if (engine.poll_interval != 0)
    command += fmt::format(" --poll-interval {}", engine.poll_interval);
  for (size_t i = 0; i < std::size(jit::kOptimisationNames); ++i) {
    if ((engine.disabled_optimisations >> i & 1) != 0)
      command += fmt::format(" --without {}", jit::kOptimisationNames[i]);
  }
  if (size == Size::Endless) {
    command += " --pace";
  } else if (generator->format_name != "uops") {
    const Limits limits = limits_of(*this);
    command += fmt::format(" --max-wires {} --max-call-depth {} --max-events {} --max-text {}",
                           limits.wires, limits.call_depth, limits.events, limits.text_bytes);
  }
  if (generator->name == "pcf2") {
    command += fmt::format(" --wires {}", kWiresNames[static_cast<size_t>(trial.wires)]);
  }
  for (const auto& [name, value] : draft.options.entries())
    command += fmt::format(" --{} {}", name, value);
  return command;
}

}  // namespace quintet::fuzz
