#pragma once

#include "frontends/pcf2/inputs.h"
#include "frontends/pcf2/lowering.h"
#include "frontends/pcf2/output_printer.h"
#include "uop/bit_slices.h"

namespace quintet::pcf2 {

// A run of a circuit on one pair of inputs, or on many, bit-sliced, in as many passes as they need.
class CircuitInstance final : public Instance {
 public:
  CircuitInstance(std::shared_ptr<const Circuit> circuit, const Options& options,
                  const Limits& limits);

  void lower(uop::Location location, uop::Builder& builder) override;
  void host_call(uop::HostCall& call) override;
  uop::WireState* wires() override { return &wires_; }
  void reset() override;
  bool reconfigure(const Options& options) override;

  // Takes one or more pairs of little-endian integers, and resets. Blocks and compiled code stay.
  void set_inputs(std::span<const InputPair> integers);
  size_t pair_count() const { return inputs_.pairs.size(); }
  const OutputPrinter& printer() const { return printer_; }
  std::vector<u32> outputs(size_t pair, uop::Party party) const;
  uop::GateCounts gate_counts() const { return wires_.counts; }  // for one pair

  void report(Report& report) override;
  void summarize(Output& out) override;
  Warnings warnings(bool ended_normally) const override;

  Error explain(const uop::Trap& trap) const override;
  std::string describe(uop::Location location) const override;
  std::string instruction_at(uop::Location location) const override;
  std::string name_of(uop::Operand cell) const override;
  std::string outside_changes(uop::Location location) override;

 private:
  bool sliced() const { return pair_count() > 1; }
  void take(Inputs inputs);
  size_t pass_end() const;
  void start_pass();
  std::string wire_value(u32 wire) const;

  std::shared_ptr<const Circuit> circuit_;
  Layout layout_;
  Limits limits_;
  Notation notation_{Options{}};
  Inputs inputs_{circuit_->header(), notation_};
  OutputPrinter printer_{circuit_->header(), notation_};
  uop::BitSlices slices_;
  uop::WireState wires_;
  std::vector<std::array<std::vector<u32>, 2>> earlier_outputs_;  // of the passes that have ended
};

}  // namespace quintet::pcf2
