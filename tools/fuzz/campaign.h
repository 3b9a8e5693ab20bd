#pragma once

#include <array>

#include "tools/fuzz/case.h"
#include "tools/fuzz/pace.h"

namespace quintet::fuzz {

constexpr size_t kMostGenerators = 12;
constexpr u32 kMostJobs = 256;

// What the runs that agreed have covered.
struct Tally {
  struct Counts {
    u64 runs = 0;
    u64 compiled_runs = 0;  // those that reached compiled code
    u64 faulted_runs = 0;
    u64 instructions = 0;
    u64 jit_instructions = 0;

    void add(const Counts& more);
  };

  void add(const Tally& more);
  Counts total() const;

  std::array<Counts, kMostGenerators> by_generator{};
  std::array<bool, uop::kOpcodeCount> compiled_opcodes{};
  u64 digest = 0;  // a sum over the runs, so their order does not matter
};

struct Failure {
  u64 run;
  std::string what;  // such as "the tiers differ"
  Case shrunk;
};

struct Campaign {
  const Generator* generator = nullptr;  // or all of them
  u64 seed = 0;
  u64 first_run = 0;
  u64 runs = ~u64{0};
  u32 jobs = 1;
  std::optional<Cpu> cpu;    // in place of a varying one
  std::optional<Size> size;  // likewise
  Measure measure = Measure::WorkAndTime;

  // Called a few times a second; false ends the campaign after the runs in progress.
  std::function<bool(u64 runs_started)> poll;
  // Called during shrinking; false settles for what has been achieved.
  std::function<bool()> may_shrink;
  // False ends the campaign.
  std::function<bool(const Failure&)> on_failure;
  // What a case is put through. Tests replace it, to see that failures are caught.
  std::function<Verdict(const runtime::LoadedProgram&, const Trial&)> judge = compare;
  double seconds_to_hang = 10;  // of processor time

  Tally run() const;
};

}  // namespace quintet::fuzz
