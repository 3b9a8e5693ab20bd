#include "frontends/pcf2/instance.h"

#include <algorithm>

namespace quintet::pcf2 {
namespace {

using uop::Party;

constexpr Party kParties[] = {Party::Alice, Party::Bob};

constexpr std::string_view party_key(Party party) {
  return party == Party::Alice ? "alice" : "bob";
}

std::string words_in_a_line(const std::vector<u32>& words) {
  std::string text;
  for (const u32 word : words) text += fmt::format(" {:08x}", word);
  return words.empty() ? " (no output)" : text;
}

}  // namespace

std::unique_ptr<Instance> Circuit::instantiate(const Options& options, const Limits& limits) const {
  return std::make_unique<CircuitInstance>(
      std::static_pointer_cast<const Circuit>(shared_from_this()),
      read_inputs(*this, options, limits), limits);
}

CircuitInstance::CircuitInstance(std::shared_ptr<const Circuit> circuit,
                                 std::vector<InputPair> inputs, const Limits& limits)
    : Instance(Layout(limits).memory_bytes(), Layout::kRegisterBytes),
      circuit_(std::move(circuit)),
      layout_(limits),
      limits_(limits),
      wires_(circuit_->code, machine(), layout_.registers(), {limits.wires, limits.memory_bytes}) {
  set_inputs(std::move(inputs));
}

void CircuitInstance::reset() {
  earlier_outputs_.clear();
  machine().location = 0;
  start_pass();
}

bool CircuitInstance::reconfigure(const Options& options) {
  set_inputs(read_inputs(*circuit_, options, limits_));
  return true;
}

void CircuitInstance::set_inputs(std::vector<InputPair> inputs) {
  check_inputs(*circuit_, inputs);
  const bool was_sliced = sliced();
  inputs_ = std::move(inputs);
  if (sliced() != was_sliced) {
    wires_.detach();
    if (sliced()) wires_.attach(slices_);
  }
  wires_.limit_outputs(limits_.events / inputs_.size());
  CircuitInstance::reset();
}

size_t CircuitInstance::pass_end() const {
  return std::min(earlier_outputs_.size() + uop::BitSlices::kLanes, inputs_.size());
}

void CircuitInstance::start_pass() {
  wires_.reset();
  wires_.tags()[0] = uop::kOne;
  wires_.registers().base = 1;
  machine().set(layout_.depth(), 0);

  const size_t first = earlier_outputs_.size();
  if (sliced()) slices_.start(pass_end() - first);
  for (size_t pair = first; pair < pass_end(); ++pair) {
    for (const Party party : kParties) {
      const Bytes input = inputs_[pair][static_cast<u8>(party)];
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
  call.halt = pass_end() == inputs_.size();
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
  for (size_t pair = 0; pair < inputs_.size(); ++pair) {
    if (sliced()) report.begin_object();
    for (const Party party : kParties) {
      report.key(party_key(party)).begin_list();
      for (const u32 word : outputs(pair, party)) report.text(fmt::format("{:08x}", word));
      report.end();
    }
    if (sliced()) report.end();
  }
  if (sliced()) report.end();
  report.key("gates").unsigned_integer(wires_.counts.all);
  report.key("non_xor_gates").unsigned_integer(wires_.counts.non_xor);
}

void CircuitInstance::summarize(Output& out) {
  for (size_t pair = 0; pair < inputs_.size(); ++pair) {
    const std::string run = sliced() ? fmt::format("run {} ", pair + 1) : "";
    out.print("{0}alice:{1}\n{0}bob:  {2}\n", run, words_in_a_line(outputs(pair, Party::Alice)),
              words_in_a_line(outputs(pair, Party::Bob)));
  }
  out.print("gates: {}{}, of which {} are not XOR\n", wires_.counts.all,
            sliced() ? " in each run" : "", wires_.counts.non_xor);
}

}  // namespace quintet::pcf2
