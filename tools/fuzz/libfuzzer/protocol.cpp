// Targets whose input is what the other party sends. Random bytes would not get past the greeting,
// so the input is a list of edits to an honest party's bytes. With its keys seeded, the party under
// test behaves as it did when those were recorded.

#include <algorithm>
#include <thread>

#include "runtime/circuits/two_party.h"
#include "tools/fuzz/libfuzzer/readers.h"
#include "tools/fuzz/libfuzzer/targets.h"

namespace quintet::libfuzzer {
namespace {

using uop::Party;

constexpr std::string_view kCircuit =
    "6 10\n2 2 3\n2 1 0 2 4 AND\n2 1 1 3 5 AND\n1 1 4 6 INV\n"
    "2 1 5 6 7 AND\n2 1 7 0 8 XOR\n2 1 8 3 9 AND\n";
constexpr u8 kInput[] = {3};

runtime::PartyOptions options_for(Party party, u64 protocol) {
  runtime::PartyOptions options{
      .party = party, .input = kInput, .test_seed = static_cast<u64>(party) + 1};
  options.protocol = protocol;
  return options;
}

struct Recorder final : garble::Transport {
  explicit Recorder(Transport& inner) : inner_(inner) {}
  void send(Bytes bytes) override { inner_.send(bytes); }
  size_t receive(std::span<u8> into) override {
    const size_t size = inner_.receive(into);
    received.insert(received.end(), into.begin(), into.begin() + size);
    return size;
  }
  std::vector<u8> received;

 private:
  Transport& inner_;
};

struct Player final : garble::Transport {
  Player(Bytes bytes, size_t most_at_once) : rest_(bytes), most_at_once_(most_at_once) {}
  void send(Bytes /*bytes*/) override {}
  size_t receive(std::span<u8> into) override {
    const size_t size = std::min({into.size(), rest_.size(), most_at_once_});
    std::copy_n(rest_.begin(), size, into.begin());
    rest_ = rest_.subspan(size);
    return size;
  }

 private:
  Bytes rest_;
  size_t most_at_once_;
};

struct HonestRun {
  HonestRun(Party party, u64 version) : protocol(version) {
    const auto ends = garble::make_pipe();
    const Party other = party == Party::Alice ? Party::Bob : Party::Alice;
    const std::jthread peer(
        [&] { run_party(program, options_for(other, protocol), *ends.second); });
    Recorder recorder(*ends.first);
    outputs = run_party(program, options_for(party, protocol), recorder).outputs;
    received = std::move(recorder.received);
  }

  u64 protocol;
  runtime::LoadedProgram program = load("a.bristol", kCircuit);
  std::vector<u8> received;
  std::vector<u32> outputs;
};

// An edit is four bytes: what to do, a 16-bit position, and a value.
std::vector<u8> edited(std::vector<u8> bytes, std::string_view edits) {
  for (; edits.size() >= 4 && !bytes.empty(); edits.remove_prefix(4)) {
    const auto at = bytes.begin() + load_unaligned<u16>(&edits[1]) % bytes.size();
    const u8 value = edits[3];
    const auto run_end = at + std::min<ptrdiff_t>(value, bytes.end() - at);
    switch (edits[0] & 7) {
      case 0: bytes.erase(at, bytes.end()); break;
      case 1: bytes.erase(at, run_end); break;
      case 2: bytes.insert(at, value); break;
      case 3: std::fill(at, run_end, 0); break;
      case 4: std::fill(at, run_end, 0xFF); break;
      case 5: *at = value; break;
      default: *at ^= value;
    }
  }
  return bytes;
}

// The first byte's top bit, which no edit uses, chooses the protocol's version.
template <Party party>
void receive(std::string_view edits) {
  static const HonestRun kRuns[] = {{party, 2}, {party, 1}};
  const HonestRun& honest = kRuns[!edits.empty() && (edits[0] & 0x80) != 0 ? 1 : 0];
  const std::vector<u8> bytes = edited(honest.received, edits);
  Player player(bytes, edits.size() % 4 == 0 ? bytes.size() : edits.size());
  if (run_party(honest.program, options_for(party, honest.protocol), player).outputs !=
      honest.outputs) {
    throw Finding("damaged messages gave a wrong result and no error");
  }
}

}  // namespace

void receive_as_garbler(std::string_view input) { receive<Party::Alice>(input); }

void receive_as_evaluator(std::string_view input) { receive<Party::Bob>(input); }

}  // namespace quintet::libfuzzer
