#include "garble/protocol.h"

#include "garble/evaluator.h"
#include "garble/garbler.h"
#include "garble/ot_extension.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

// Every version starts with this, so that any two can tell each other what they are.
struct Hello {
  std::array<u8, 8> magic = {'q', 'u', 'i', 'n', 't', 'e', 't', 0};
  u32 version = kProtocolVersion;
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

void compare(const Hello& ours, const Hello& theirs) {
  if (theirs.version != ours.version) {
    fail(ErrorCode::PeerMismatch,
         "the other party speaks protocol version {}, and this one version {}", theirs.version,
         ours.version);
  }
  if (theirs.party != 1 - ours.party) {
    fail(ErrorCode::PeerMismatch, "the other party is not {}",
         ours.party == 0 ? "an evaluator" : "a garbler");
  }
  if (theirs.program != ours.program) {
    const auto abbreviated = [](const Digest& digest) {
      return __builtin_bswap64(load_unaligned<u64>(digest.data()));
    };
    fail(ErrorCode::PeerMismatch,
         "the other party has a different program: its hash starts {:016x}, and this one's {:016x}",
         abbreviated(theirs.program), abbreviated(ours.program));
  }
}

}  // namespace

struct Protocol::Keys {
  Block hash_key, input_seed;  // known to both
  Secret<Block> delta;         // the garbler's alone
};

Protocol::Protocol(uop::Party party, Transport& transport, Cpu cpu, std::optional<u64> test_seed)
    : party_(party), channel_(transport), random_(test_seed) {
  if (garbling()) {
    domain_ = std::make_unique<Garbler>(channel_, cpu);
  } else {
    domain_ = std::make_unique<Evaluator>(channel_, cpu);
  }
}

// The garbler answers even a hello that he will refuse, so that both sides can give the reason.
void Protocol::greet(const Digest& program) {
  const Hello ours{.party = static_cast<u32>(party_), .program = program};
  Hello theirs;
  if (garbling()) theirs = receive_hello(channel_);
  channel_.send(bytes_of(std::span(&ours, 1)));
  channel_.flush();
  if (!garbling()) theirs = receive_hello(channel_);
  compare(ours, theirs);
}

Protocol::Keys Protocol::share_keys() {
  Secret<std::array<Block, 3>> blocks;
  const std::span<u8> shared = writable_bytes_of(std::span<Block>(blocks).first(2));
  if (garbling()) {
    random_.fill(blocks);
    blocks[2].halves |= Block::of(1).halves;
    channel_.send(shared);
  } else {
    channel_.receive(shared);
  }
  return {blocks[0], blocks[1], blocks[2]};
}

void Protocol::open(const Digest& program, Bytes input) {
  greet(program);
  const Keys keys = share_keys();
  alices_labels_.start(keys.input_seed, garbling() ? input : Bytes{}, keys.delta);
  if (garbling()) {
    transferred_labels_ = std::make_unique<OtSender>(channel_, random_, keys.delta);
  } else {
    transferred_labels_ = std::make_unique<OtReceiver>(channel_, random_, input);
  }
  domain_->begin({keys.hash_key, keys.delta, &alices_labels_, transferred_labels_.get()});
}

void Protocol::open_for_benchmark() {
  const Keys keys = share_keys();
  alices_labels_.start(keys.input_seed, {}, keys.delta);
  benchmark_labels_.start(keys.input_seed ^ Block::of(1), {}, keys.delta);
  domain_->begin({keys.hash_key, keys.delta, &alices_labels_, &benchmark_labels_, false});
}

// Valid labels do not show that the right ones were chosen: damage to a transfer could change one
// of Bob's bits. The garbler confirms last, once he has checked everything else.
std::vector<u32> Protocol::close() {
  domain_->settle_outputs();
  const Channel::Transcript transcript = channel_.take_transcript();
  const auto seal_of = [&](uop::Party sender) {
    Sha256 seal;
    const u64 header[] = {static_cast<u64>(sender), domain_->and_gates()};
    seal.write_bytes(bytes_of(std::span(header)));
    seal.write_bytes(garbling() ? transcript.sent : transcript.received);
    seal.write_bytes(garbling() ? transcript.received : transcript.sent);
    return seal.finish();
  };
  for (const uop::Party sender : {uop::Party::Bob, uop::Party::Alice}) {
    if (sender == party_) {
      channel_.send(seal_of(sender));
      channel_.flush();
      continue;
    }
    Digest theirs;
    channel_.receive(theirs);
    if (theirs != seal_of(sender)) {
      fail(ErrorCode::Protocol, "the parties saw different messages: data was damaged on its way");
    }
  }
  return domain_->outputs();
}

}  // namespace quintet::garble
