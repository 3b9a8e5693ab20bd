// Garbling, evaluating, whole two-party runs, and many inputs in the clear.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdlib>
#include <future>
#include <random>

#include "frontends/registry.h"
#include "garble/network.h"
#include "runtime/circuits/party_benchmark.h"
#include "runtime/circuits/two_party.h"
#include "uop/bit_slices.h"

namespace quintet::bench {
namespace {

using runtime::LoadedProgram;
using runtime::Outcome;
using uop::Party;
using Words = std::vector<u32>;

constexpr size_t kInputBytes = 1024;

LoadedProgram load_circuit(const std::string& path) {
  return LoadedProgram::load(format_named("pcf2"), Source::open(path, Limits{}.file_bytes));
}

std::vector<u8> random_input(u32 seed) {
  std::vector<u8> bytes(kInputBytes);
  std::generate(bytes.begin(), bytes.end(), std::mt19937(seed));
  return bytes;
}

// What Alice should get, from a run in the clear.
Words expected_for(const LoadedProgram& program, Bytes alice, Bytes bob) {
  runtime::Session session(program, {});
  uop::WireState& wires = runtime::wires_of(session.instance(), *program.format);
  wires.set_input(Party::Alice, alice);
  wires.set_input(Party::Bob, bob);
  if (session.run() != Outcome::Ended) throw *session.error();
  return {wires.outputs(Party::Alice).begin(), wires.outputs(Party::Alice).end()};
}

// The CPU that the benchmark's argument picks: 0 is this one, and 1 is this one without AVX-512.
runtime::EngineOptions engine_for(benchmark::State& state) {
  runtime::EngineOptions engine;
  if (state.range(0) == 1) engine.cpu.level = std::min(engine.cpu.level, Cpu::Level::Avx2);
  state.SetLabel(engine.cpu.name());
  return engine;
}

// A party benchmark gives Alice no output to check, so a real run vouches for the kernels and the
// count.
void time_party(benchmark::State& state, const std::string& path, Party party) {
  const LoadedProgram program = load_circuit(path);
  const runtime::EngineOptions engine = engine_for(state);
  const std::vector<u8> input = random_input(1);
  const runtime::PartyOptions options{.input = input, .engine = engine};
  const runtime::PartyResult real = runtime::run_both_parties(program, options, options).alice;
  if (real.outputs != expected_for(program, input, input))
    return state.SkipWithError("the output is wrong");

  runtime::PartyBenchmark party_benchmark(program, engine, party);
  for ([[maybe_unused]] auto run : state) {
    if (party_benchmark.run({}) != Outcome::Ended ||
        party_benchmark.and_gates() != real.and_gates) {
      return state.SkipWithError("the run was cut short");
    }
  }
  state.SetItemsProcessed(state.iterations() * real.and_gates);
}

void garbling(benchmark::State& state, const std::string& path) {
  time_party(state, path, Party::Alice);
}
void evaluating(benchmark::State& state, const std::string& path) {
  time_party(state, path, Party::Bob);
}

// By the wall clock over loopback, from listening to verified outputs, compiling included.
void two_parties(benchmark::State& state, const std::string& path) {
  const LoadedProgram program = load_circuit(path);
  const std::vector<u8> alices = random_input(1), bobs = random_input(2);
  const Words expected = expected_for(program, alices, bobs);
  garble::NetworkOptions network{"127.0.0.1:0"};
  if (state.range(0) == 1) network.key = garble::derive_preshared_key(random_input(3));
  u64 and_gates = 0;
  for ([[maybe_unused]] auto run : state) {
    garble::Listener listener(network);
    auto bob = std::async(std::launch::async, [&, address = listener.address()] {
      runtime::run_party(program, {Party::Bob, bobs}, *garble::connect({address, network.key}));
    });
    const auto alice = runtime::run_party(program, {Party::Alice, alices}, *listener.accept());
    bob.get();
    if (alice.outputs != expected) return state.SkipWithError("the output is wrong");
    and_gates += alice.and_gates;
  }
  state.SetItemsProcessed(and_gates);
}

// An item is one pair of inputs.
void many_inputs(benchmark::State& state, const std::string& path) {
  constexpr u32 kPairs = uop::BitSlices::kLanes;
  const LoadedProgram program = load_circuit(path);
  std::vector<std::vector<u8>> inputs(kPairs + 1);
  for (u32 i = 0; i <= kPairs; ++i) inputs[i] = random_input(i);
  uop::BitSlices slices;
  runtime::Session session(program, engine_for(state));
  runtime::wires_of(session.instance(), *program.format).attach(slices);
  for ([[maybe_unused]] auto pass : state) {
    session.reset();
    slices.start(kPairs);
    for (u32 lane = 0; lane < kPairs; ++lane) {
      slices.set_input(lane, Party::Alice, inputs[lane]);
      slices.set_input(lane, Party::Bob, inputs[lane + 1]);
    }
    if (session.run() != Outcome::Ended) return state.SkipWithError("the run was cut short");
  }
  for (const u32 lane : {0U, kPairs / 3, kPairs - 1}) {
    const Words expected = expected_for(program, inputs[lane], inputs[lane + 1]);
    if (slices.outputs(lane, Party::Alice) != expected)
      return state.SkipWithError("the output is wrong");
  }
  state.SetItemsProcessed(state.iterations() * kPairs);
}

void add_circuit(std::string_view name, const std::string& path) {
  const auto add = [&](std::string_view kind, auto function, const char* argument) {
    return benchmark::RegisterBenchmark(fmt::format("{}/{}", kind, name).c_str(), function, path)
        ->ArgName(argument)
        ->DenseRange(0, 1)
        ->Unit(benchmark::kMillisecond);
  };
  add("garbling", garbling, "avx2");
  add("evaluating", evaluating, "avx2");
  add("many_inputs", many_inputs, "avx2");
  add("two_parties", two_parties, "tls")->UseRealTime();
}

[[gnu::constructor]] void add_all_circuits() {
  // A wide circuit and a deep one.
  for (const char* name : {"matrix_product", "modular_power"}) {
    add_circuit(name, fmt::format("{}/bench/programs/pcf2/{}.pcf2", QUINTET_BINARY_DIR, name));
  }
  if (const char* corpus = std::getenv("QUINTET_CORPUS")) {
    add_circuit("corpus/rsa.128", fmt::format("{}/pcf2/rsa.128.pcf2", corpus));
  }
}

}  // namespace
}  // namespace quintet::bench
