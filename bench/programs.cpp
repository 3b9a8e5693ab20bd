// Each program of bench/programs, and of the corpus in $QUINTET_CORPUS if that is set: loading it,
// running it in each tier, and the same work in C++.

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>

#include "bench/yardsticks.h"
#include "frontends/dsg/execution.h"
#include "frontends/json_report.h"
#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::bench {
namespace {

using nlohmann::json;
using runtime::EngineOptions;
using runtime::LoadedProgram;
using runtime::Session;
using runtime::Tier;

struct Case {
  std::string name;
  const Format* format;
  std::string path;
  Options options;
  json expected;
  const Yardstick* yardstick = nullptr;

  LoadedProgram load() const {
    return LoadedProgram::load(*format, Source::open(path, Limits{}.file_bytes), options);
  }
};

std::vector<i64> result_of(const Session& session, u64 address, size_t count) {
  if (session.format().name != "dsg") return session.instance().peek(address, count);
  const u8* bytes =
      static_cast<const dsg::Execution&>(session.instance()).regions()[0].storage.data();
  return {bytes, bytes + count};
}

// Against cases.json: the fields that the report has as they stand, and memory.
bool is_as_expected(Session& session, const json& expected) {
  StringOutput text;
  JsonReport report(text);
  report.begin_object();
  session.report(report);
  report.end();
  const json got = json::parse(text.text);
  for (const char* field : {"status", "alice", "bob", "gates", "returns", "interrupts"}) {
    if (expected.contains(field) && got.value(field, json()) != expected[field]) return false;
  }
  const json regions = expected.value("regions", json::object());
  for (const auto& region : regions.items()) {
    if (got["regions"][region.key()]["written"] != region.value()["written"]) return false;
  }
  const json memory = expected.value("memory", json::object());
  for (const auto& run : memory.items()) {
    std::vector<i64> values;
    if (run.value().is_array()) values = run.value().get<std::vector<i64>>();
    const std::string hex = run.value().is_string() ? run.value().get<std::string>() : "";
    for (size_t at = 0; at < hex.size(); at += 2)
      values.push_back(std::stol(hex.substr(at, 2), nullptr, 16));
    if (session.instance().peek(std::stoull(run.key(), nullptr, 0), values.size()) != values)
      return false;
  }
  return true;
}

void load(benchmark::State& state, const Case& program) {
  for ([[maybe_unused]] auto each : state) {
    if (!program.load().program) state.SkipWithError("it did not load");
  }
  state.SetBytesProcessed(state.iterations() *
                          Source::open(program.path, Limits{}.file_bytes).bytes().size());
}

// A fresh instance each time, so that warming up and compiling are counted.
void run(benchmark::State& state, const Case& program, const EngineOptions& engine) {
  const LoadedProgram loaded = program.load();
  std::optional<Session> session;
  for ([[maybe_unused]] auto each : state) session.emplace(loaded, engine).run();
  const runtime::Stats& stats = session->stats();
  state.counters["instructions"] = static_cast<double>(stats.instructions);
  state.counters["compile_ms"] = 1e3 * stats.compile_seconds;
  if (!is_as_expected(*session, program.expected)) state.SkipWithError("the result is wrong");
}

void run_natively(benchmark::State& state, const Case& program) {
  std::vector<i64> answer;
  for ([[maybe_unused]] auto each : state) answer = program.yardstick->compute();
  Session session(program.load(), {});
  session.run();
  if (result_of(session, program.yardstick->address, answer.size()) != answer) {
    state.SkipWithError("the guest and the yardstick disagree");
  }
}

void add(const Case& program) {
  const auto add_one = [&](const std::string& suffix, auto function, auto... arguments) {
    benchmark::RegisterBenchmark((program.name + "/" + suffix).c_str(), function, program,
                                 arguments...)
        ->Unit(benchmark::kMillisecond);
  };
  add_one("load", load);
  add_one("interp", run, EngineOptions{.tier = Tier::Interp});
  add_one("jit", run, EngineOptions{.tier = Tier::Jit});
  add_one("auto", run, EngineOptions{});
  if (Cpu avx2 = Cpu::host(); avx2.level == Cpu::Level::Avx512) {
    avx2.level = Cpu::Level::Avx2;
    add_one("avx2", run, EngineOptions{.cpu = avx2});
  }
  if (program.yardstick != nullptr) add_one("native", run_natively);
}

void add_folder(const std::string& prefix, const Format& format, const std::string& folder) {
  std::ifstream list(folder + "/cases.json");
  if (!list) return;
  for (const json& entry : json::parse(list)) {
    Case program{fmt::format("{}{}/{}", prefix, format.name, entry["name"].get<std::string>()),
                 &format,
                 folder + "/" + entry["file"].get<std::string>(),
                 {},
                 entry["expect"]};
    for (const char* party : {"alice", "bob"}) {
      if (entry.contains(party)) program.options.add(party, entry[party]);
    }
    const auto arguments = entry.value("args", std::vector<std::string>{});
    for (size_t i = 0; i + 1 < arguments.size(); i += 2) {
      const bool is_path = arguments[i] == "--include";
      program.options.add(arguments[i].substr(2), (is_path ? folder + "/" : "") + arguments[i + 1]);
    }
    for (const Yardstick& yardstick : yardsticks()) {
      if (yardstick.program == program.name) program.yardstick = &yardstick;
    }
    add(program);
  }
}

[[gnu::constructor]] void add_all_programs() {
  for (const Format* format : all_formats()) {
    for (const char* root : {QUINTET_SOURCE_DIR, QUINTET_BINARY_DIR}) {
      add_folder("", *format, fmt::format("{}/bench/programs/{}", root, format->name));
    }
    if (const char* corpus = std::getenv("QUINTET_CORPUS")) {
      add_folder("corpus/", *format, fmt::format("{}/{}/bench", corpus, format->name));
    }
  }
}

}  // namespace
}  // namespace quintet::bench
