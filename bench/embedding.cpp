// What a host pays to go through the C API.

#include <benchmark/benchmark.h>
#include <quintet/quintet.h>

#include "bench/core_spec.h"

namespace quintet::bench {
namespace {

class Guest {
 public:
  Guest(benchmark::State& state, const char* name, std::string_view content) : state_(state) {
    if (succeeds(quintet_program_load(name, content.data(), content.size(), nullptr, &program_))) {
      succeeds(quintet_instance_new(program_, nullptr, &instance));
    }
  }
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;
  ~Guest() {
    quintet_instance_free(instance);
    quintet_program_free(program_);
  }

  bool succeeds(quintet_error* error) {
    if (error == nullptr) return true;
    state_.SkipWithError(quintet_error_message(error));
    quintet_error_free(error);
    return false;
  }
  bool runs() { return succeeds(quintet_instance_run(instance, QUINTET_NO_FUEL_LIMIT, nullptr)); }

  quintet_instance* instance = nullptr;

 private:
  benchmark::State& state_;
  quintet_program* program_ = nullptr;
};

// Each call resumes a guest, which does a little work and hands control back by an interrupt.
void resume(benchmark::State& state) {
  Guest guest(state, "count.psc", "loop: INC 0000\nINT 01\nJCN F, 0000, loop\n");
  const auto pause_it = [](void*, quintet_instance*, u8, u32, u32, bool* pause) -> quintet_error* {
    *pause = true;
    return nullptr;
  };
  if (!guest.succeeds(quintet_psc_on_interrupt(guest.instance, pause_it, nullptr))) return;
  for ([[maybe_unused]] auto call : state) {
    if (!guest.runs()) return;
  }
  u16 count = 0;
  guest.succeeds(quintet_instance_read(guest.instance, 0, &count, 1, sizeof count));
  if (count != static_cast<u16>(state.iterations())) state.SkipWithError("a call was lost");
}
BENCHMARK(resume)->Name("warm_call/resume");

// Each call starts a short spec afresh.
void restart(benchmark::State& state) {
  constexpr u32 kSpec[] = {0x1604'0000, 6, 0x1676'0002, 7, 0x0ff0'0000};
  Guest guest(state, "product.dsg", {reinterpret_cast<const char*>(kSpec), sizeof kSpec});
  for ([[maybe_unused]] auto call : state) {
    if (!guest.succeeds(quintet_instance_reset(guest.instance)) || !guest.runs()) return;
  }
  quintet_stats stats{sizeof stats};
  guest.succeeds(quintet_instance_stats(guest.instance, &stats));
  if (stats.instructions != 3) state.SkipWithError("the spec did not run");
}
BENCHMARK(restart)->Name("warm_call/reset_and_run");

// Load, run and free, with nothing kept from one spec to the next.
void specs_from_memory(benchmark::State& state) {
  const std::string spec = CoreSpec::make();
  for ([[maybe_unused]] auto each : state) {
    Guest guest(state, "core.dsg", spec);
    quintet_dsg_region last{sizeof last};
    if (!guest.runs() ||
        !guest.succeeds(quintet_dsg_get_region(guest.instance, CoreSpec::kRegions - 1, &last))) {
      return;
    }
    if (last.written != CoreSpec::kWrittenInEach || last.bytes[0] != CoreSpec::kRegions) {
      return state.SkipWithError("a region is wrong");
    }
  }
  state.SetItemsProcessed(state.iterations());
}
BENCHMARK(specs_from_memory)->Threads(1)->Threads(2)->UseRealTime();

}  // namespace
}  // namespace quintet::bench
