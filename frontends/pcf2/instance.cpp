#include "frontends/pcf2/instance.h"

#include <algorithm>

namespace quintet::pcf2 {
namespace {

using uop::Party;

constexpr Party kBothParties[] = {Party::Alice, Party::Bob};

}  // namespace

std::unique_ptr<Instance> Circuit::instantiate(const Options& options, const Limits& limits) const {
  return std::make_unique<CircuitInstance>(
      std::static_pointer_cast<const Circuit>(shared_from_this()), options, limits);
}

CircuitInstance::CircuitInstance(std::shared_ptr<const Circuit> circuit, const Options& options,
                                 const Limits& limits)
    : Instance(Layout(limits).memory_bytes(), Layout::kRegisterBytes),
      circuit_(std::move(circuit)),
      layout_(limits),
      limits_(limits),
      wires_(circuit_->code, machine(), layout_.registers(), {limits.wires, limits.memory_bytes}) {
  CircuitInstance::reconfigure(options);
}

void CircuitInstance::reset() {
  earlier_outputs_.clear();
  machine().location = 0;
  start_pass();
}

bool CircuitInstance::reconfigure(const Options& options) {
  const Notation notation(options);
  const OutputPrinter printer(circuit_->header(), notation);
  take(Inputs::read(circuit_->header(), options, limits_));
  notation_ = notation;
  printer_ = printer;
  return true;
}

void CircuitInstance::set_inputs(std::span<const InputPair> integers) {
  if (integers.empty()) fail(ErrorKind::Usage, "a circuit needs at least one pair of inputs");
  Inputs inputs(circuit_->header(), notation_);
  for (const InputPair& pair : integers) inputs.add_pair(pair[0], pair[1]);
  take(std::move(inputs));
}

void CircuitInstance::take(Inputs inputs) {
  const bool was_sliced = sliced();
  inputs_ = std::move(inputs);
  if (sliced() != was_sliced) {
    wires_.detach();
    if (sliced()) wires_.attach(slices_);
  }
  wires_.limit_outputs(limits_.events / pair_count());
  CircuitInstance::reset();
}

size_t CircuitInstance::pass_end() const {
  return std::min(earlier_outputs_.size() + uop::BitSlices::kLanes, pair_count());
}

void CircuitInstance::start_pass() {
  wires_.reset();
  wires_.tags()[0] = uop::kOne;
  wires_.registers().base = 1;
  machine().set(layout_.depth(), 0);

  const size_t first = earlier_outputs_.size();
  if (sliced()) slices_.start(pass_end() - first);
  for (size_t pair = first; pair < pass_end(); ++pair) {
    for (const Party party : kBothParties) {
      const Bytes input = inputs_.pairs[pair][static_cast<u8>(party)];
      if (sliced()) {
        slices_.set_input(pair - first, party, input);
      } else {
        wires_.set_input(party, input);
      }
    }
  }
}

void CircuitInstance::lower(uop::Location location, uop::Builder& builder) {
  lower_block(*circuit_, layout_, location, builder);
}

void CircuitInstance::host_call(uop::HostCall& call) {
  call.halt = pass_end() == pair_count();
  if (call.halt) return;
  for (u32 lane = 0; lane < uop::BitSlices::kLanes; ++lane) {
    earlier_outputs_.push_back(
        {slices_.outputs(lane, Party::Alice), slices_.outputs(lane, Party::Bob)});
  }
  start_pass();
}

std::vector<u32> CircuitInstance::outputs(size_t pair, Party party) const {
  if (!sliced()) return {wires_.outputs(party).begin(), wires_.outputs(party).end()};
  if (pair < earlier_outputs_.size()) return earlier_outputs_[pair][static_cast<u8>(party)];
  if (pair < pass_end()) return slices_.outputs(pair - earlier_outputs_.size(), party);
  return {};
}

void CircuitInstance::report(Report& report) {
  if (sliced()) report.key("runs").begin_list();
  for (size_t pair = 0; pair < pair_count(); ++pair) {
    if (sliced()) report.begin_object();
    for (const Party party : kBothParties)
      printer_.report_words(report, party, outputs(pair, party));
    printer_.report_values(report, outputs(pair, Party::Alice));
    if (sliced()) report.end();
  }
  if (sliced()) report.end();
  report.key("gates").unsigned_integer(wires_.counts.all);
  report.key("non_xor_gates").unsigned_integer(wires_.counts.non_xor);
}

void CircuitInstance::summarize(Output& out) {
  for (size_t pair = 0; pair < pair_count(); ++pair) {
    const std::string run = sliced() ? fmt::format("run {} ", pair + 1) : "";
    for (const Party party : kBothParties) {
      const std::string line = printer_.line(outputs(pair, party));
      out.print("{}{}{}\n", run,
                party == Party::Alice ? "alice:" : "bob:  ", line.empty() ? " (no output)" : line);
    }
  }
  out.print("gates: {}{}, of which {} are not XOR\n", wires_.counts.all,
            sliced() ? " in each run" : "", wires_.counts.non_xor);
}

Warnings CircuitInstance::warnings(bool ended_normally) const {
  Warnings all = inherited_warnings;
  all.insert(all.end(), inputs_.warnings.begin(), inputs_.warnings.end());
  if (!ended_normally) return all;
  for (const Party party : kBothParties) {
    inputs_.readers[static_cast<u8>(party)].warn_of_unread_bits(wires_.reads(party), all);
  }
  return all;
}

}  // namespace quintet::pcf2
