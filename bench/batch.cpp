// `quintet batch` as a whole process: how it scales with threads, and its memory with jobs.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "bench/core_spec.h"
#include "support/scratch_folder.h"

namespace quintet::bench {
namespace {

// More than a batch keeps loaded, so that each job loads its own.
constexpr i64 kDistinctSpecs = 1000;

// The peak from wait4() would include this process's own, from before the exec.
u64 peak_kilobytes(int process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return std::stoull(line.substr(6));
  }
  return 0;
}

void batch(benchmark::State& state) {
  const i64 jobs = state.range(0);
  const ScratchFolder folder;
  for (i64 i = 0; i < kDistinctSpecs; ++i) folder.write(fmt::format("{}.dsg", i), CoreSpec::make());
  std::string manifest;
  for (i64 i = 0; i < jobs; ++i) {
    manifest += fmt::format(R"({{"file": "{}.dsg", "name": "{}"}})", i % kDistinctSpecs, i) + '\n';
  }
  const std::string command =
      fmt::format("echo $$; exec '{}' batch '{}' --jobs {} 2>/dev/null", QUINTET_PROGRAM,
                  folder.write("jobs.jsonl", manifest), state.range(1));
  u64 peak = 0;
  for ([[maybe_unused]] auto run : state) {
    std::FILE* lines = popen(command.c_str(), "r");
    int process = 0;
    if (lines == nullptr || std::fscanf(lines, "%d ", &process) != 1) {
      return state.SkipWithError("cannot start quintet");
    }
    i64 results = 0;
    std::vector<char> piece(size_t{1} << 20);
    while (const size_t size = std::fread(piece.data(), 1, piece.size(), lines)) {
      results += std::count(piece.data(), piece.data() + size, '\n');
      peak = std::max(peak, peak_kilobytes(process));
    }
    if (pclose(lines) != 0 || results != jobs) return state.SkipWithError("a job failed");
  }
  state.SetItemsProcessed(state.iterations() * jobs);
  state.counters["peak_kB"] = static_cast<double>(peak);
}
BENCHMARK(batch)
    ->ArgNames({"jobs", "threads"})
    ->Args({10'000, 2})
    ->Args({100'000, 2})
    ->Args({100'000, 1})
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace quintet::bench
