#pragma once

#include "garble/handshake.h"
#include "garble/label_domain.h"

namespace quintet::garble {

class TransferredLabels;

// What both parties can tell from the program without running it.
struct ProgramOutline {
  Digest digest{};
  std::optional<u64> bobs_bits;  // how many input bits it reads of Bob, if that is fixed
  u64 wires = 0;                 // how many it names; pointers and calls may reach more
};

// What one party brings to a connection.
struct Contribution {
  u64 version = kNewestVersion;
  // One for each run, or one for all. They must outlive the connection.
  std::span<const Bytes> inputs;
  u64 runs = 0;  // that it insists on; with 0 and one input, the other party decides
  u64 memory_bytes = 0;
};

// Throws an ErrorKind::Usage if no other party could accept it.
void check_contribution(const Contribution& own);

// One party's side of a connection: open(); then, as long as start_runs() finds any, the program
// acts on domain() from its start; then close(). docs/internals/wire-format.md has the messages.
class Protocol {
 public:
  Protocol(uop::Party party, Transport& transport, Cpu cpu, std::optional<u64> test_seed = {});

  // Agrees with the other party on the version, the program and the runs, and sets up fresh keys.
  void open(const ProgramOutline& program, const Contribution& own);
  u64 runs() const { return runs_; }
  // Puts the next runs in the domain's lanes and says how many they are; 0 after the last.
  u32 start_runs();
  // This party's output words, run after run, once both have seen the same messages.
  std::vector<u32> close();

  // For benchmarks, and with no privacy: both inputs are zero, nothing is transferred obliviously,
  // and bytes flow only from the garbler. May be repeated.
  void open_for_benchmark();

  LabelDomain& domain() { return *domain_; }
  Channel& channel() { return channel_; }

 private:
  struct Keys;
  struct Opening;

  bool garbling() const { return party_ == uop::Party::Alice; }
  Keys share_keys();
  void open_version1(const Keys& keys, Bytes input);
  void open_as_garbler(Opening& opening);
  void open_as_evaluator(Opening& opening);
  Digest settle_terms(Opening& opening);
  void transfer_first_pages(std::unique_ptr<TransferredLabels> labels);
  u32 lanes_from(u64 first_run) const;
  void exchange_seals();
  void sort_by_run(std::vector<u32>& words) const;

  uop::Party party_;
  Cpu cpu_;
  u32 version_ = kNewestVersion;
  Channel channel_;
  Random random_;
  SeededLabels alices_labels_;
  std::unique_ptr<InputLabels> bobs_labels_;
  TransferredLabels* pages_ = nullptr;  // the same, where version 2 transfers any
  SeededLabels benchmark_labels_;       // in their place
  Secret<Block> mask_key_;
  std::optional<OutputMask> mask_;
  std::unique_ptr<LabelDomain> domain_;

  u64 runs_ = 1;
  u64 next_run_ = 0;
  u32 most_lanes_ = 1;
  std::vector<u8> batches_;  // how many runs went together, each time
};

}  // namespace quintet::garble
