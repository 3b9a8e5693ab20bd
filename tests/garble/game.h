#pragma once

#include <future>

#include "frontends/registry.h"
#include "runtime/circuits/two_party.h"
#include "tests/garble/programs.h"
#include "tests/garble/wiretap.h"

namespace quintet::garble {

using runtime::LoadedProgram;
using runtime::Tier;
using Words = std::vector<u32>;

inline LoadedProgram load(std::string_view format, const std::string& text,
                          const Limits& limits = {}) {
  return LoadedProgram::load(format_named(format), Source::holding("test", text), {}, limits);
}

// One party of a connection, and what came of it.
struct Player {
  Player(LoadedProgram loaded, u64 own_input) : program(std::move(loaded)), input(own_input) {}

  LoadedProgram program;
  u64 input;
  size_t input_bytes = sizeof input;
  std::vector<std::vector<u8>> inputs;  // in its place
  runtime::PartyOptions options;
  Wiretap line;
  runtime::PartyResult result;
  std::optional<Words> outputs;
  std::string error;

  void play(uop::Party party) {
    const std::vector<Bytes> views(inputs.begin(), inputs.end());
    options.party = party;
    options.input = bytes_of(std::span(&input, 1)).first(input_bytes);
    options.inputs = views;
    error = error_from([&] {
      result = run_party(program, options, line);
      outputs = result.outputs;
    });
    line.inner.reset();
  }
};

// Every game is played over a connection with no buffer, and so fails if both parties send at once.
struct Game {
  explicit Game(const LoadedProgram& program, u64 a = 0x9234'5678, u64 b = 0x8FED'CBA9)
      : alice(program, a), bob(program, b) {}

  Game& play() {
    std::tie(alice.line.inner, bob.line.inner) = make_unbuffered_pipe();
    auto other = std::async(std::launch::async, [&] { bob.play(uop::Party::Bob); });
    alice.play(uop::Party::Alice);
    other.get();
    return *this;
  }
  Game& seeded() {
    alice.options.test_seed = 1;
    bob.options.test_seed = 2;
    return *this;
  }
  Game& speaking(u32 version) {
    alice.options.protocol = bob.options.protocol = version;
    return *this;
  }
  Game& on(const runtime::EngineOptions& engine) {
    alice.options.engine = bob.options.engine = engine;
    return *this;
  }

  Player alice, bob;
};

// What adder() gives for a Game's usual inputs.
inline const Words kSum = {0x9234'5678U + 0x8FED'CBA9U};
inline const Words kShared = {0x9234'5678U & 0x8FED'CBA9U};

// The size of a stream, and the start of its SHA-256.
inline std::string fingerprint(Bytes stream) {
  Sha256 sha;
  sha.write_bytes(stream);
  return fmt::format("{} bytes, {:016x}", stream.size(), load_unaligned<u64>(sha.finish().data()));
}

}  // namespace quintet::garble
