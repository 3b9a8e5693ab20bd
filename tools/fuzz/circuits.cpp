#include "tools/fuzz/circuits.h"

#include "frontends/pcf2/instance.h"
#include "garble/evaluator.h"
#include "garble/garbler.h"
#include "tools/fuzz/lockstep.h"
#include "tools/fuzz/random/random.h"

namespace quintet::fuzz {
namespace {

using garble::Block;
using pcf2::CircuitInstance;
using pcf2::InputPair;
using runtime::EngineOptions;
using runtime::LoadedProgram;
using uop::Party;

std::shared_ptr<const pcf2::Circuit> circuit_of(const LoadedProgram& program) {
  return std::dynamic_pointer_cast<const pcf2::Circuit>(program.program);
}

InputPair first_inputs(const LoadedProgram& program) {
  return pcf2::Inputs::read(program.program->header(), program.options, program.limits).pairs[0];
}

struct CircuitRun : Run {
  CircuitRun(const LoadedProgram& program, const std::vector<InputPair>& inputs,
             const EngineOptions& engine)
      : Run(*program.format,
            std::make_unique<CircuitInstance>(circuit_of(program), Options{}, program.limits),
            engine) {
    circuit().set_inputs(inputs);
  }

  CircuitInstance& circuit() const { return static_cast<CircuitInstance&>(instance()); }
};

std::string spell(const std::vector<u32>& words) {
  std::string text;
  for (const u32 word : words) text += fmt::format("{:08x} ", word);
  return text;
}

// The given pair and then others with some of its bits flipped, so they fit the circuit too.
std::vector<InputPair> variations_of(const InputPair& given) {
  Random random(mix_bytes(0, given[0]));
  std::vector<InputPair> pairs(2 + random.skewed(uop::BitSlices::kLanes - 2), given);
  for (InputPair& pair : std::span(pairs).subspan(1)) {
    for (std::vector<u8>& input : pair) {
      for (size_t i = 0; i + 1 < input.size(); ++i) input[i] ^= static_cast<u8>(random.bits());
    }
  }
  return pairs;
}

// One party of a garbled run with fixed keys. Input labels are agreed in advance in place of an
// oblivious transfer, so bytes flow only from the garbler and no second thread is needed.
template <typename Domain>
class FixedParty : garble::Transport {
 public:
  FixedParty(const LoadedProgram& program, const InputPair& inputs, const EngineOptions& engine)
      : channel_(*this), domain_(channel_, engine.cpu), run(program, {inputs}, engine) {
    const Block delta =
        std::is_same_v<Domain, garble::Garbler> ? Block::of(mix(1, 1) | 1, mix(1, 2)) : Block{};
    for (const u64 party : {0, 1}) labels_[party].start(Block::of(party), inputs[party], delta);
    run.instance().wires()->attach(domain_);
    domain_.begin({Block::of(mix(2, 1), mix(2, 2)), delta, &labels_[0], &labels_[1], false});
  }

  const Domain& domain() const { return domain_; }
  void flush() { channel_.flush(); }

  std::function<void(Bytes)> on_send;
  std::function<size_t(std::span<u8>)> on_receive;

 private:
  void send(Bytes bytes) override { on_send(bytes); }
  size_t receive(std::span<u8> into) override { return on_receive(into); }

  garble::Channel channel_;
  garble::SeededLabels labels_[2];
  Domain domain_;

 public:
  CircuitRun run;
};

using Garbling = FixedParty<garble::Garbler>;

// Evaluates what an interpreting garbler sends. The garbler runs only when more is wanted, so the
// tables of a large circuit are never all in memory.
void evaluate(const LoadedProgram& program, const InputPair& inputs, const Trial& trial,
              Verdict& verdict) {
  constexpr u64 kFuelAtATime = 1 << 14;
  Garbling garbler(program, inputs, interpreter_for(trial.engine));
  std::vector<u8> sent;
  size_t taken = 0;
  garbler.on_send = [&](Bytes bytes) { sent.insert(sent.end(), bytes.begin(), bytes.end()); };

  FixedParty<garble::Evaluator> evaluator(program, inputs, trial.engine);
  evaluator.on_receive = [&](std::span<u8> into) {
    if (taken == sent.size()) sent.resize(taken = 0);
    while (sent.empty() && garbler.run.can_go_on() && garbler.run.instructions() < trial.fuel) {
      garbler.run.session().run({std::min(kFuelAtATime, trial.fuel - garbler.run.instructions())});
      garbler.flush();
    }
    const size_t size = std::min(into.size(), sent.size() - taken);
    std::copy_n(sent.begin() + static_cast<std::ptrdiff_t>(std::exchange(taken, taken + size)),
                size, into.begin());
    return size;
  };

  CircuitRun clear(program, {inputs}, interpreter_for(trial.engine));
  verdict.gave_up =
      !advance(evaluator.run, trial.fuel, trial) || !advance(clear, trial.fuel, trial);
  if (verdict.gave_up) return;
  compare_text("ending", clear.ending(), evaluator.run.ending(), verdict.mismatches);
  compare_text("Bob's output", spell(clear.circuit().outputs(0, Party::Bob)),
               spell(evaluator.domain().outputs()), verdict.mismatches);
  verdict.blame("in the evaluator, against a run in the clear,");
}

}  // namespace

bool is_circuit(const LoadedProgram& program) { return circuit_of(program) != nullptr; }

Verdict compare_sliced(const LoadedProgram& program, const Trial& trial) {
  const std::vector<InputPair> pairs = variations_of(first_inputs(program));
  CircuitRun oracle(program, pairs, interpreter_for(trial.engine));
  CircuitRun subject(program, pairs, trial.engine);
  Verdict verdict = run_in_lockstep(oracle, subject, trial);
  if (trial.twice && verdict.agrees()) run_again(oracle, subject, trial, verdict);
  if (!verdict.agrees()) return verdict;

  CircuitRun clear(program, {pairs.back()}, interpreter_for(trial.engine));
  verdict.gave_up = !advance(clear, trial.fuel, trial);
  if (verdict.gave_up) return verdict;
  compare_text("ending", clear.ending(), subject.ending(), verdict.mismatches);
  for (const Party party : {Party::Alice, Party::Bob}) {
    compare_text(fmt::format("output of pair {}", pairs.size()),
                 spell(clear.circuit().outputs(0, party)),
                 spell(subject.circuit().outputs(pairs.size() - 1, party)), verdict.mismatches);
  }
  verdict.blame("when sliced, against a run in the clear,");
  return verdict;
}

Verdict compare_garbled(const LoadedProgram& program, const Trial& trial) {
  const InputPair inputs = first_inputs(program);
  Garbling oracle(program, inputs, interpreter_for(trial.engine));
  Garbling subject(program, inputs, trial.engine);
  garble::Sha256 expected, actual;
  oracle.on_send = [&](Bytes bytes) { expected.write_bytes(bytes); };
  subject.on_send = [&](Bytes bytes) { actual.write_bytes(bytes); };
  Verdict verdict = run_in_lockstep(oracle.run, subject.run, trial);
  if (!verdict.agrees()) return verdict;

  const auto summary = [](Garbling& party, garble::Sha256& sent) {
    party.flush();
    return fmt::format("{} tables, hash {:016x}", party.domain().and_gates(),
                       mix_bytes(0, sent.finish()));
  };
  compare_text("bytes sent", summary(oracle, expected), summary(subject, actual),
               verdict.mismatches);
  verdict.blame("in the garbler");
  if (verdict.agrees()) evaluate(program, inputs, trial, verdict);
  return verdict;
}

}  // namespace quintet::fuzz
