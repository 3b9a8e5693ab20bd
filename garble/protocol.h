#pragma once

#include "garble/label_domain.h"

namespace quintet::garble {

// Changes with anything that changes the bytes on the wire, the folding of gates included.
constexpr u32 kProtocolVersion = 1;

// One party's side of a run: open(), then the program acts on domain(), then close().
// docs/garbling.md describes the messages.
class Protocol {
 public:
  Protocol(uop::Party party, Transport& transport, Cpu cpu, std::optional<u64> test_seed = {});

  // Agrees with the other party on the version and the program, and sets up fresh keys. `input`
  // must outlive the run.
  void open(const Digest& program, Bytes input);
  // This party's output, once both have seen the same messages.
  std::vector<u32> close();

  // For benchmarks, and with no privacy: both inputs are zero, nothing is transferred obliviously,
  // and bytes flow only from the garbler. May be repeated.
  void open_for_benchmark();

  LabelDomain& domain() { return *domain_; }
  Channel& channel() { return channel_; }

 private:
  struct Keys;

  bool garbling() const { return party_ == uop::Party::Alice; }
  void greet(const Digest& program);
  Keys share_keys();

  uop::Party party_;
  Channel channel_;
  Random random_;
  SeededLabels alices_labels_;
  std::unique_ptr<InputLabels> transferred_labels_;
  SeededLabels benchmark_labels_;  // in their place
  std::unique_ptr<LabelDomain> domain_;
};

}  // namespace quintet::garble
