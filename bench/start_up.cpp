// What a whole `quintet run` costs on a small spec, beside a process that does nothing.

#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <optional>

#include "bench/core_spec.h"
#include "support/scratch_folder.h"

namespace quintet::bench {
namespace {

// Its CPU time in seconds, if it succeeds.
std::optional<double> spawn(std::vector<std::string> words) {
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int failure =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  rusage usage{};
  if (failure != 0 || wait4(child, &status, 0, &usage) != child || status != 0) return std::nullopt;
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return seconds(usage.ru_utime) + seconds(usage.ru_stime);
}

void start_up(benchmark::State& state, bool does_nothing) {
  const ScratchFolder folder;
  const std::string spec = folder.write("core.dsg", CoreSpec::make());
  for ([[maybe_unused]] auto each : state) {
    const std::optional<double> seconds =
        does_nothing ? spawn({"true"}) : spawn({QUINTET_PROGRAM, "run", spec, "--json"});
    if (!seconds) return state.SkipWithError("the process failed");
    state.SetIterationTime(*seconds);
  }
}
BENCHMARK_CAPTURE(start_up, quintet, false)->UseManualTime()->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(start_up, true, true)->UseManualTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace quintet::bench
