#include "garble/protocol.h"

#include <algorithm>

#include "garble/evaluator.h"
#include "garble/garbler.h"
#include "garble/ot_extension.h"
#include "garble/version1_transfers.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

using uop::Party;

// 4 MiB of labels: as rare a round trip as those for the evaluator's inputs.
constexpr size_t kMostOwedLabels = size_t{1} << 18;

// Lanes multiply the memory of every wire. The margin is for the wires that only a run can find.
u32 affordable_lanes(u64 wires, u64 memory_bytes) {
  constexpr u64 kMargin = 4;
  u32 lanes = LabelDomain::kMostLanes;
  while (lanes > 1 && kMargin * wires * lanes * sizeof(Block) > memory_bytes) lanes /= 2;
  return lanes;
}

}  // namespace

void check_contribution(const Contribution& own) {
  const u64 runs = std::max<u64>(own.runs, own.inputs.size());
  if (own.version == 0 || own.version > kNewestVersion) {
    fail(ErrorKind::Usage, "there is no protocol version {}; the newest is {}", own.version,
         kNewestVersion);
  }
  if (own.inputs.empty()) fail(ErrorKind::Usage, "a party needs at least one input");
  if (own.inputs.size() > 1 && own.runs != 0 && own.runs != own.inputs.size()) {
    fail(ErrorKind::Usage, "there are {} inputs, but the number of runs is {}", own.inputs.size(),
         own.runs);
  }
  if (runs > kMostRuns) fail(ErrorKind::Usage, "a connection has at most {} runs", kMostRuns);
  if (runs > 1 && own.version == 1) {
    fail(ErrorKind::Usage, "protocol version 1 has only one run in a connection");
  }
}

struct Protocol::Keys {
  Block hash_key, input_seed;  // known to both
  Secret<Block> delta;         // the garbler's alone
};

// What version 2 works with until the first run can start.
struct Protocol::Opening {
  bool has_transfers() const { return program.bobs_bits != 0; }

  const ProgramOutline& program;
  const Contribution& own;
  Keys keys;
  Terms garblers, evaluators;
  std::optional<PagePlan> plan;
};

Protocol::Protocol(Party party, Transport& transport, Cpu cpu, std::optional<u64> test_seed)
    : party_(party),
      cpu_(cpu),
      channel_(transport),
      random_(test_seed),
      alices_labels_(cpu),
      benchmark_labels_(cpu) {
  if (garbling()) {
    domain_ = std::make_unique<Garbler>(channel_, cpu);
  } else {
    domain_ = std::make_unique<Evaluator>(channel_, cpu);
  }
}

Protocol::Keys Protocol::share_keys() {
  Secret<std::array<Block, 3>> blocks;
  const std::span<u8> shared = writable_bytes_of(std::span<Block>(blocks).first(2));
  if (garbling()) {
    random_.fill(blocks);
    random_.watch({&blocks[2], 1});
    blocks[2].halves |= Block::of(1).halves;
    channel_.send(shared);
  } else {
    channel_.receive(shared);
  }
  return {blocks[0], blocks[1], blocks[2]};
}

void Protocol::open(const ProgramOutline& program, const Contribution& own) {
  check_contribution(own);
  version_ = own.version;
  greet(channel_, party_, version_, program.digest);
  const Keys keys = share_keys();
  alices_labels_.start(keys.input_seed, garbling() ? own.inputs[0] : Bytes{}, keys.delta);
  if (version_ == 1) return open_version1(keys, own.inputs[0]);

  Opening opening{program, own, keys};
  const bool has_one_input = own.inputs.size() == 1;
  (garbling() ? opening.garblers : opening.evaluators) =
      Terms{has_one_input ? own.runs : own.inputs.size(), has_one_input, own.memory_bytes};
  garbling() ? open_as_garbler(opening) : open_as_evaluator(opening);
  domain_->begin({.hash_key = keys.hash_key,
                  .delta = keys.delta,
                  .alice = &alices_labels_,
                  .bob = bobs_labels_.get(),
                  .most_owed_labels = kMostOwedLabels,
                  .mask = mask_ ? &*mask_ : nullptr});
}

void Protocol::open_version1(const Keys& keys, Bytes input) {
  if (garbling()) {
    bobs_labels_ = std::make_unique<version1::OtSender>(channel_, cpu_, random_, keys.delta);
  } else {
    bobs_labels_ = std::make_unique<version1::OtReceiver>(channel_, cpu_, random_, input);
  }
  domain_->begin({keys.hash_key, keys.delta, &alices_labels_, bobs_labels_.get()});
}

void Protocol::open_as_garbler(Opening& opening) {
  const Block& delta = opening.keys.delta;
  channel_.send_value(opening.garblers);
  std::optional<BaseChooser> chooser;
  if (opening.has_transfers()) chooser.emplace(channel_, random_, delta);
  opening.evaluators = channel_.receive_value<Terms>();
  const Digest context = settle_terms(opening);
  random_.fill({static_cast<Block*>(&mask_key_), 1});
  random_.watch({static_cast<Block*>(&mask_key_), 1});
  mask_.emplace(mask_key_, cpu_);
  if (!chooser) return;

  const StreamSeeds seeds = receive_trees(channel_, cpu_, chooser->receive_offer(context), delta);
  transfer_first_pages(std::make_unique<OtSender>(channel_, cpu_, seeds, *opening.plan, delta));
  chooser->send_answer();
}

void Protocol::open_as_evaluator(Opening& opening) {
  opening.garblers = channel_.receive_value<Terms>();
  std::optional<BaseOfferer> offerer;
  if (opening.has_transfers()) offerer.emplace(channel_, random_);
  channel_.send_value(opening.evaluators);
  channel_.flush();  // even terms that cannot be met, so that both sides can give the reason
  const Digest context = settle_terms(opening);
  if (!offerer) return;

  const StreamSeeds seeds = send_trees(channel_, cpu_, offerer->send_offer(context));
  transfer_first_pages(std::make_unique<OtReceiver>(channel_, cpu_, seeds, *opening.plan,
                                                    opening.own.inputs, random_));
  offerer->receive_answer();
}

// Returns a digest of all that is now agreed.
Digest Protocol::settle_terms(Opening& opening) {
  const Agreement agreed = agree(opening.garblers, opening.evaluators);
  runs_ = agreed.runs;
  if (opening.garblers.has_one_input == 0) {
    alices_labels_.vary(garbling() ? opening.own.inputs : std::span<const Bytes>());
  }
  const u64 bobs_inputs = opening.evaluators.has_one_input != 0 ? 1 : runs_;
  const PagePlan& plan =
      opening.plan.emplace(bobs_inputs, opening.program.bobs_bits, agreed.memory_bytes);
  const u64 runs_together = std::max<u64>(runs_ - (plan.first_run_goes_alone() ? 1 : 0), 1);
  most_lanes_ =
      std::min<u64>(runs_together, affordable_lanes(opening.program.wires, agreed.memory_bytes));
  domain_->set_most_lanes(most_lanes_);

  Sha256 sha;
  return hash_of(sha, "quintet context", opening.program.digest, opening.keys.hash_key,
                 opening.keys.input_seed, opening.garblers, opening.evaluators);
}

void Protocol::transfer_first_pages(std::unique_ptr<TransferredLabels> labels) {
  pages_ = labels.get();
  bobs_labels_ = std::move(labels);
  pages_->start_runs(0, lanes_from(0));
  pages_->transfer_first_pages();
}

void Protocol::open_for_benchmark() {
  const Keys keys = share_keys();
  alices_labels_.start(keys.input_seed, {}, keys.delta);
  benchmark_labels_.start(keys.input_seed ^ Block::of(1), {}, keys.delta);
  domain_->begin({keys.hash_key, keys.delta, &alices_labels_, &benchmark_labels_, false});
}

u32 Protocol::lanes_from(u64 first_run) const {
  const u64 lanes = std::min<u64>(most_lanes_, runs_ - first_run);
  return pages_ != nullptr ? std::min(lanes, pages_->most_runs_together(first_run)) : lanes;
}

u32 Protocol::start_runs() {
  if (next_run_ == runs_) return 0;
  const u32 lanes = lanes_from(next_run_);
  if (pages_ != nullptr) pages_->start_runs(next_run_, lanes);
  domain_->start_runs(next_run_, lanes);
  next_run_ += lanes;
  batches_.push_back(lanes);
  return lanes;
}

std::vector<u32> Protocol::close() {
  domain_->settle_outputs();
  exchange_seals();
  std::vector<u32> words = domain_->take_outputs();
  sort_by_run(words);
  return words;
}

// Valid labels do not show that the right ones were chosen: in version 1, damage to a transfer
// could change one of the evaluator's bits. The garbler confirms last, once it has checked
// everything else, and only then does version 2 give the evaluator the key to its outputs.
void Protocol::exchange_seals() {
  const Channel::Transcript transcript = channel_.take_transcript();
  for (const Party sender : {Party::Bob, Party::Alice}) {
    const bool has_key = version_ != 1 && sender == Party::Alice;
    if (has_key && garbling()) channel_.send_value<Block>(mask_key_);
    if (has_key && !garbling()) mask_key_ = channel_.receive_value<Block>();

    Sha256 sha;
    const u64 header[] = {static_cast<u64>(sender), domain_->and_gates()};
    sha.write_bytes(bytes_of(std::span(header)));
    sha.write_bytes(garbling() ? transcript.sent : transcript.received);
    sha.write_bytes(garbling() ? transcript.received : transcript.sent);
    if (has_key) sha.write_bytes(bytes_of(std::span(&mask_key_, 1)));
    const Digest seal = declassify(sha.finish());

    if (sender == party_) {
      channel_.send_value(seal);
      channel_.flush();
    } else if (channel_.receive_value<Digest>() != seal) {
      fail(ErrorCode::Protocol, "the parties saw different messages: data was damaged on its way");
    }
  }
  if (version_ != 1 && !garbling()) static_cast<Evaluator&>(*domain_).unmask_outputs(mask_key_);
}

// Runs that went together gave their words in turn.
void Protocol::sort_by_run(std::vector<u32>& words) const {
  const size_t each = words.size() / runs_;
  std::vector<u32> in_turn;
  auto next = words.begin();
  for (const size_t lanes : batches_) {
    in_turn.assign(next, next + static_cast<ptrdiff_t>(lanes * each));
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (size_t word = 0; word < each; ++word) *next++ = in_turn[word * lanes + lane];
    }
  }
}

}  // namespace quintet::garble
