#include "garble/handshake.h"

#include <algorithm>

#include "support/error.h"

namespace quintet::garble {
namespace {

// Every version starts with this, so that any two can tell each other what they are.
struct Hello {
  std::array<u8, 8> magic = {'q', 'u', 'i', 'n', 't', 'e', 't', 0};
  u32 version = 0;
  u32 party = 0;
  Digest program{};
};
static_assert(sizeof(Hello) == 48);

Hello receive_hello(Channel& channel) {
  Hello hello;
  const std::span<u8> bytes = writable_bytes_of(std::span(&hello, 1));
  channel.receive(hello.magic);
  if (hello.magic != Hello{}.magic) {
    fail(ErrorCode::PeerMismatch,
         "the other party does not speak quintet's protocol; is only one side using a key?");
  }
  channel.receive(bytes.subspan(hello.magic.size()));
  return hello;
}

std::string advice_on_versions(u32 ours, u32 theirs) {
  if (theirs == 1) {
    return "upgrade it, or ask for --protocol 1 here, which does not stop a cheating evaluator";
  }
  if (theirs > kNewestVersion)
    return fmt::format("upgrade here, or ask for --protocol {} there", ours);
  return fmt::format("ask for --protocol {} on both sides, or on neither", ours);
}

// Empty if they match.
std::string difference_between(const Hello& ours, const Hello& theirs) {
  if (theirs.version != ours.version) {
    return fmt::format("speaks protocol version {}, and this one version {}: {}", theirs.version,
                       ours.version, advice_on_versions(ours.version, theirs.version));
  }
  if (theirs.party != 1 - ours.party) {
    return ours.party == 0 ? "is not an evaluator" : "is not a garbler";
  }
  if (theirs.program == ours.program) return "";
  const auto abbreviated = [](const Digest& digest) {
    return __builtin_bswap64(load_unaligned<u64>(digest.data()));
  };
  return fmt::format("has a different program: its hash starts {:016x}, and this one's {:016x}",
                     abbreviated(theirs.program), abbreviated(ours.program));
}

}  // namespace

// The garbler answers even a hello that it will refuse, so that both sides can give the reason.
void greet(Channel& channel, uop::Party party, u32 version, const Digest& program) {
  const Hello ours{.version = version, .party = static_cast<u32>(party), .program = program};
  if (party == uop::Party::Bob) channel.send_value(ours);
  const Hello theirs = receive_hello(channel);
  if (party == uop::Party::Alice) channel.send_value(ours);
  const std::string difference = difference_between(ours, theirs);
  if (difference.empty()) return;
  channel.flush();
  fail(ErrorCode::PeerMismatch, "the other party {}", difference);
}

Agreement agree(const Terms& garblers, const Terms& evaluators) {
  for (const Terms& terms : {garblers, evaluators}) {
    if (terms.runs > kMostRuns || terms.has_one_input > 1 ||
        (terms.has_one_input == 0 && terms.runs < 2)) {
      fail(ErrorCode::Protocol, "the other party asks for an impossible number of runs");
    }
  }
  if (garblers.runs != 0 && evaluators.runs != 0 && garblers.runs != evaluators.runs) {
    fail(ErrorCode::PeerMismatch,
         "the parties have different numbers of runs: the garbler {} and the evaluator {}",
         garblers.runs, evaluators.runs);
  }
  return {std::max({garblers.runs, evaluators.runs, u64{1}}),
          std::min(garblers.memory_bytes, evaluators.memory_bytes)};
}

}  // namespace quintet::garble
