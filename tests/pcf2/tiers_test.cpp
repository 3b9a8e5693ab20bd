// Compiled runs of wire ops against the interpreter, in every domain.

#include <gtest/gtest.h>

#include <cstdlib>
#include <future>

#include "frontends/registry.h"
#include "runtime/circuits/two_party.h"
#include "support/scratch_folder.h"
#include "tests/pcf2/random_program.h"

namespace quintet::testing {
namespace {

using runtime::EngineOptions;
using runtime::LoadedProgram;
using runtime::Outcome;
using runtime::Session;
using runtime::Tier;

constexpr std::string_view kAlice = "d1b54a32d192ed038bb84b93962eacc9";
constexpr std::string_view kBob = "9e3779b97f4a7c15f39cc0605cedc834";

// Set QUINTET_SEEDS for a longer search.
u64 seeds(u64 usual) {
  const char* wanted = std::getenv("QUINTET_SEEDS");
  return wanted != nullptr ? std::stoull(wanted) : usual;
}

Options one_pair(std::string_view alice = kAlice, std::string_view bob = kBob) {
  return {{"alice", std::string(alice)}, {"bob", std::string(bob)}};
}

LoadedProgram load(const std::string& text, Options options = one_pair()) {
  return LoadedProgram::load(format_named("pcf2"), Source::copy_of("random.pcf2", text),
                             std::move(options));
}

const EngineOptions kInterpreter{.tier = Tier::Interp};

EngineOptions compiler(u64 seed) {
  return {.tier = seed % 2 == 0 ? Tier::Jit : Tier::Auto,
          .hot_threshold = 1,
          .host_registers = seed % 3 == 0 ? 6U : 0U,
          .verify = true};
}

std::vector<u32> outputs_of(Session& session, uop::Party party) {
  const Vector<u32>& words = session.instance().wires()->outputs(party);
  return {words.begin(), words.end()};
}

// Everything that a run leaves behind, down to the tags of stale wires.
std::string state_of(Session& session) {
  const uop::WireState& wires = *session.instance().wires();
  std::string text =
      fmt::format("{}: {}\n{} instructions, {} gates, {} not XOR\n", session.status(),
                  session.error() ? session.error()->message : "", session.stats().instructions,
                  wires.counts.all, wires.counts.non_xor);
  for (u32 wire = 0; wire < wires.extent(); ++wire) {
    const u8 tag = wires.tags()[wire];
    if (tag == 0) continue;
    text += fmt::format("{}: {} {}\n", wire, tag, tag == uop::kNumber ? wires.numbers()[wire] : 0);
  }
  for (const uop::Party party : {uop::Party::Alice, uop::Party::Bob}) {
    for (const u32 word : outputs_of(session, party)) text += fmt::format("{:08x}\n", word);
  }
  return text;
}

TEST(Pcf2Tiers, AgreeInTheClear) {
  u64 ended = 0, faulted = 0, instructions = 0, compiled = 0;
  for (u64 seed = 0; seed < seeds(200); ++seed) {
    const LoadedProgram program = load(random_pcf2(seed, seed % 5 < 2));
    Session oracle(program, kInterpreter), session(program, compiler(seed));
    ++(oracle.run() == Outcome::Ended ? ended : faulted);
    session.run();
    ASSERT_EQ(state_of(session), state_of(oracle)) << "seed " << seed;
    instructions += session.stats().instructions;
    compiled += session.stats().jit_instructions;
  }
  EXPECT_GT(ended, 2 * faulted);
  EXPECT_GT(faulted, ended / 20);
  EXPECT_GT(compiled, instructions / 2);
}

TEST(Pcf2Tiers, StopTogetherWhenFuelRunsOut) {
  for (u64 seed = 0; seed < seeds(12); ++seed) {
    const LoadedProgram program = load(random_pcf2(seed, false));
    Session oracle(program, kInterpreter), session(program, compiler(seed));
    u64 spent = 0;
    for (u64 fuel = 1; oracle.outcome() != Outcome::Ended; fuel += fuel / 2 + 1) {
      spent += fuel;
      if (oracle.run({.fuel = fuel}) == Outcome::OutOfFuel) {
        ASSERT_EQ(oracle.stats().instructions, spent);
      }
      session.run({.fuel = fuel});
      ASSERT_EQ(state_of(session), state_of(oracle)) << "seed " << seed << ", fuel " << spent;
    }
  }
}

TEST(Pcf2Tiers, KeepTheirCodeForOtherInputs) {
  const std::string text = random_pcf2(7, false);
  Session session(load(text), compiler(0)), oracle(load(text, one_pair("5", "ff00")), kInterpreter);
  ASSERT_EQ(session.run(), Outcome::Ended);
  const std::string first = state_of(session);
  const u64 compilations = session.stats().compilations;
  ASSERT_TRUE(session.instance().reconfigure(one_pair("5", "ff00")));
  session.reset();
  session.run();
  oracle.run();
  EXPECT_EQ(state_of(session), state_of(oracle));
  EXPECT_NE(state_of(session), first);
  EXPECT_LT(session.stats().compilations, 2 * compilations);
}

TEST(Pcf2Tiers, AgreeWhenTheCodeCacheIsTiny) {
  u64 flushes = 0;
  for (u64 seed = 0; seed < seeds(10); ++seed) {
    const LoadedProgram program = load(random_pcf2(seed, false));
    Session oracle(program, kInterpreter);
    Session session(program, {.tier = Tier::Jit, .code_cache_bytes = 16 << 10});
    oracle.run();
    session.run();
    ASSERT_EQ(state_of(session), state_of(oracle)) << "seed " << seed;
    flushes += session.stats().invalidations;
  }
  EXPECT_GT(flushes, 0U);
}

// A loop of eight 32-bit operations, each made of `bit` for every bit of its operands.
std::string word_loop(std::string (*bit)(int a, int b, int d)) {
  std::string text = "(CALL :NEWBASE 100 :FNAME \"alice\" )\n";
  text += "(LABEL :STR \"again\" )\n";
  for (int i = 0; i < 8 * 32; ++i) {
    if (i % 32 == 0) text += "(CONST :DEST 1 :OP1 0 )\n";
    text += bit(100 + i, 132 + i, 164 + i);
  }
  return text + "(COPY :DEST 100 :OP1 356 :OP2 64 )\n(BRANCH :CND -1 :TARG \"again\" )\n";
}

std::string gate(int d, int a, int b, std::string_view table) {
  return fmt::format("(GATE :DEST {} :OP1 {} :OP2 {} :TRUTH-TABLE #*{} )\n", d, a, b, table);
}

TEST(Pcf2Tiers, TurnLoopsOverBitsIntoWords) {
  const auto adder = [](int a, int b, int d) {
    return gate(2, a, b, "0110") + gate(d, 2, 1, "0110") + gate(3, 2, 1, "0001") +
           gate(4, a, b, "0001") + gate(1, 3, 4, "0111");
  };
  const auto parity = [](int a, int b, int d) {
    return gate(2, a, b, "0100") + gate(1, 1, 2, "1001") + gate(3, 1, a, "0111") +
           gate(4, 3, b, "0110") + gate(d, 4, 1, "0110");
  };
  for (const std::string& text : {word_loop(adder), word_loop(parity)}) {
    Session oracle(load(text), kInterpreter), session(load(text), {});
    oracle.run({.fuel = 100'000});
    session.run({.fuel = 100'000});
    EXPECT_EQ(state_of(session), state_of(oracle));
    EXPECT_TRUE(session.executor().hottest_places(1).at(0).compiled);
    // Gate by gate, each would take at least an instruction and a shift.
    EXPECT_LT(session.stats().code_bytes, 4 * session.stats().compiled_ops);
  }
}

std::string report_of(const LoadedProgram& program, const EngineOptions& engine) {
  Session session(program, engine);
  EXPECT_EQ(session.run(), Outcome::Ended);
  StringOutput out;
  session.instance().summarize(out);
  return out.text;
}

TEST(Pcf2Tiers, SliceManyPairsAsIfEachRanAlone) {
  const ScratchFolder folder;
  const std::string path = folder.write("inputs", fmt::format("{0}\n{1}\n{1}\n0\n", kAlice, kBob));
  for (u64 seed = 0; seed < seeds(40); ++seed) {
    const std::string text = random_pcf2(seed, false);
    const LoadedProgram sliced = load(text, {{"inputs", path}});
    const std::string together = report_of(sliced, compiler(seed));
    ASSERT_EQ(together, report_of(sliced, kInterpreter)) << "seed " << seed;
    const std::string alone = report_of(load(text, one_pair(kBob, "0")), kInterpreter);
    const size_t bob = alone.find("bob:"), gates = alone.find("gates:");
    const std::string expected =
        "run 2 " + alone.substr(0, bob) + "run 2 " + alone.substr(bob, gates - bob);
    ASSERT_NE(together.find(expected), std::string::npos) << "seed " << seed;
  }
}

struct Recorder final : garble::Transport {
  void send(Bytes bytes) override {
    sent.insert(sent.end(), bytes.begin(), bytes.end());
    end->send(bytes);
  }
  size_t receive(std::span<u8> into) override { return end->receive(into); }

  std::unique_ptr<garble::Transport> end;
  std::vector<u8> sent;
};

// What the garbler sends. The evaluator takes the other engine, and both must get what a run in the
// clear gives.
std::vector<u8> garbled(const LoadedProgram& program, const EngineOptions& garbler,
                        const EngineOptions& evaluator) {
  static constexpr u8 kAliceBytes[] = {0x5a, 0xc3, 0x0f, 0x91, 0x77, 0x2e};
  static constexpr u8 kBobBytes[] = {0xe4, 0x19, 0xb6, 0x08, 0xfd};
  auto ends = garble::make_pipe();
  auto evaluation = std::async(std::launch::async, [&] {
    const auto end = std::move(ends.second);
    return run_party(program, runtime::PartyOptions{uop::Party::Bob, kBobBytes, evaluator, {}, 2},
                     *end);
  });
  Recorder recorder;
  recorder.end = std::move(ends.first);
  const runtime::PartyResult alice = run_party(
      program, runtime::PartyOptions{uop::Party::Alice, kAliceBytes, garbler, {}, 1}, recorder);

  LoadedProgram plain = program;
  plain.options = one_pair("2e77910fc35a", "fd08b619e4");
  Session clear(plain, kInterpreter);
  clear.run();
  EXPECT_EQ(alice.outputs, outputs_of(clear, uop::Party::Alice));
  EXPECT_EQ(evaluation.get().outputs, outputs_of(clear, uop::Party::Bob));
  EXPECT_EQ(alice.gates.non_xor, clear.instance().wires()->counts.non_xor);
  return recorder.sent;
}

TEST(Pcf2Tiers, GarbleTheSameBytes) {
  for (u64 seed = 0; seed < seeds(20); ++seed) {
    const LoadedProgram program = load(random_pcf2(seed, false), {});
    ASSERT_TRUE(garbled(program, compiler(seed), kInterpreter) ==
                garbled(program, kInterpreter, compiler(seed)))
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace quintet::testing
