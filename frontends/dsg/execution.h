#pragma once

#include "frontends/dsg/image.h"
#include "frontends/dsg/lowering.h"
#include "frontends/dsg/random.h"
#include "frontends/dsg/spec.h"

namespace quintet::dsg {

// One run of a spec.
class Execution final : public Instance {
 public:
  Execution(std::shared_ptr<const Spec> spec, const Options& options, const Limits& limits);

  const Regions& regions() const { return regions_; }
  Image image() const { return {regions_, layout_, base_address_, labels_}; }

  void lower(uop::Location location, uop::Builder& builder) override;
  void blocks_dropped() override { blocks_dropped_ = true; }
  Error explain(const uop::Trap& trap) const override;
  std::string describe(uop::Location location) const override;
  void host_call(uop::HostCall& call) override;

  void reset() override;
  bool reconfigure(const Options& options) override;
  void report(Report& report) override { image().report(report); }
  void summarize(Output& out) override { image().summarize(out); }
  Warnings warnings(bool ended_normally) const override;
  void write_files(bool ended_normally) override;
  // Bytes, addressed as BLOCK_COPY does.
  std::vector<i64> peek(u64 address, u64 count) override;
  void check_peek(u64 address, u64 count) override;
  void poke(u64 address, std::span<const i64> values) override;
  std::string instruction_at(uop::Location location) const override;
  std::string name_of(uop::Operand cell) const override;
  std::string outside_changes(uop::Location location) override;

 private:
  const Code& code() const { return spec_->code(); }
  Error error(u32 at, const Fault& fault) const {
    return error_at(code(), spec_->name(), at, fault);
  }
  u32 value_of(Argument argument) const { return machine().get(Cells::value_of(argument)); }
  ErrorCode code_of(const uop::Trap& trap) const;
  std::string reason_for(const uop::Trap& trap) const;

  // host_calls.cpp
  void perform_writes(Place place, u32 commands);
  u64 perform(const Command& c, Place place);
  const Structure& structure(u32 id, Place place) const;
  void reserve(const Command& c);
  void block_copy(const Command& c);
  void write_structure(const Command& c, Place place);
  u32 copy_structure(const Command& c, Place place);
  std::string printed_by(const Command& c, Place place) const;
  void print(const Command& c, Place place);

  std::shared_ptr<const Spec> spec_;
  Cells cells_;
  Limits limits_;
  Layout layout_ = Layout::V7;
  u32 base_address_ = 0;
  LabelAddresses labels_;
  std::optional<std::string> image_path_;

  Regions regions_;
  Random random_;
  u64 printed_bytes_ = 0;
  std::array<u64, kRegionSlots> traced_pointers_{};

  Lowered lowered_;
  // By id, slot and definition, so that a command in a loop does not decode its structure each
  // time.
  mutable std::map<std::array<u32, 3>, Structure> structures_;
  bool blocks_dropped_ = false;
};

}  // namespace quintet::dsg
