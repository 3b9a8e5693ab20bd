#include "tools/fuzz/comparison.h"

#include "tools/fuzz/circuits.h"
#include "tools/fuzz/lockstep.h"

namespace quintet::fuzz {
namespace {

using runtime::LoadedProgram;

std::unique_ptr<Instance> instance_of(const LoadedProgram& program) {
  return program.program->instantiate(program.options, program.limits);
}

// Steps the interpreter up to the divergence, to name the instructions around it.
void name_instructions(const LoadedProgram& program, const Trial& trial, Divergence& divergence) {
  constexpr u64 kMostSteps = 4096;
  const u64 last = divergence.verdict.reached;
  std::optional<u32> watched;
  for (const Mismatch& mismatch : divergence.verdict.mismatches) {
    if (!watched) watched = mismatch.offset;
  }

  Run oracle(*program.format, instance_of(program), interpreter_for(trial.engine), trial.host);
  const uop::Machine& machine = oracle.instance().machine();
  oracle.session().run({.fuel = last - std::min(last, kMostSteps)});
  while (oracle.can_go_on() && oracle.instructions() < last) {
    const u8 before = watched ? machine.bytes()[*watched] : 0;
    divergence.first = {oracle.instructions() + 1, oracle.instance().describe(machine.location),
                        oracle.instance().instruction_at(machine.location)};
    oracle.session().run({.fuel = 1});
    if (watched && machine.bytes()[*watched] != before) divergence.writer = divergence.first;
  }
  if (divergence.writer && divergence.writer->number == divergence.first.number)
    divergence.writer.reset();
}

}  // namespace

Verdict compare(const LoadedProgram& program, const Trial& trial) {
  if (trial.wires == Wires::Sliced) return compare_sliced(program, trial);
  if (trial.wires == Wires::Garbled) return compare_garbled(program, trial);
  runtime::EngineOptions engine = trial.engine;
  if (trial.host != 0) engine.poll_milliseconds = ~u32{0};
  Run oracle(*program.format, instance_of(program), interpreter_for(engine), trial.host);
  if (trial.polls == Polls::Constant) engine.poll_milliseconds = 0;
  Run subject(*program.format, instance_of(program), engine, trial.host);
  Verdict verdict = run_in_lockstep(oracle, subject, trial);
  if (trial.twice && trial.host == 0 && verdict.agrees())
    run_again(oracle, subject, trial, verdict);
  return verdict;
}

Divergence locate(const LoadedProgram& program, Trial trial, Verdict verdict) {
  trial.engine.dump = nullptr;
  u64 agreed = verdict.agreed;
  while (agreed + 1 < verdict.reached) {
    trial.fuel = agreed + (verdict.reached - agreed) / 2;
    Verdict shorter = compare(program, trial);
    if (shorter.gave_up) break;
    if (shorter.differs()) {
      verdict = std::move(shorter);
    } else {
      agreed = trial.fuel;
    }
  }
  verdict.agreed = agreed;
  Divergence divergence{std::move(verdict)};
  name_instructions(program, trial, divergence);
  return divergence;
}

}  // namespace quintet::fuzz
