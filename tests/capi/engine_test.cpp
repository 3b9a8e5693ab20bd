// What every format has: loading, running, errors and threads.

#include <dlfcn.h>

#include <atomic>
#include <cstdlib>
#include <thread>
#include <vector>

#include "tests/capi/handles.h"

namespace quintet::test {
namespace {

TEST(Loading, AnErrorHasItsPosition) {
  constexpr std::string_view kSource = "HLT\n  BOGUS 0000\n";
  quintet_program* program = nullptr;
  const Error error =
      own(quintet_program_load("bad.psc", kSource.data(), kSource.size(), nullptr, &program));
  ASSERT_NE(error, nullptr);
  EXPECT_EQ(program, nullptr);
  EXPECT_EQ(quintet_error_get_kind(error.get()), QUINTET_ERROR_PROGRAM);
  EXPECT_EQ(quintet_error_get_code(error.get()), QUINTET_CODE_INVALID_PROGRAM);
  EXPECT_STREQ(quintet_error_file(error.get()), "bad.psc");
  EXPECT_EQ(quintet_error_line(error.get()), 2U);
  EXPECT_EQ(quintet_error_column(error.get()), 3U);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "BOGUS", quintet_error_detail(error.get()));
}

TEST(Errors, HaveACodeWithAName) {
  const Instance instance = start(load("a.bs", "DIV x, 0\n"));
  const Error fault = own(quintet_instance_run(instance.get(), 9, nullptr));
  EXPECT_EQ(quintet_error_get_code(fault.get()), QUINTET_CODE_DIVISION_BY_ZERO);
  EXPECT_EQ(quintet_error_get_code(own(quintet_error_new("why")).get()), QUINTET_CODE_CALLBACK);
  EXPECT_STREQ(quintet_error_code_name(QUINTET_CODE_MAX_TEXT), "max_text");
  EXPECT_STREQ(quintet_error_code_name(256 + QUINTET_CODE_MAX_TEXT), "");
}

TEST(Loading, WrongArgumentsAreErrors) {
  quintet_program* program = nullptr;
  const auto load_with = [&](const quintet_load_options& options) {
    return quintet_program_load("a.psc", "HLT\n", 4, &options, &program);
  };
  const quintet_setting unknown{"layout", "v6"};
  constexpr size_t kSize = sizeof(quintet_load_options);
  EXPECT_REFUSED(load_with({}), "struct_size is 0");
  EXPECT_REFUSED(load_with({.struct_size = kSize, .format = "elf"}), "unknown format");
  EXPECT_REFUSED(load_with({.struct_size = kSize, .settings = &unknown, .setting_count = 1}),
                 "no option --layout");
  EXPECT_REFUSED(load_with({.struct_size = kSize, .max_file_size = 3}), "larger than 3 bytes");
  EXPECT_REFUSED(quintet_program_load(nullptr, nullptr, 4, nullptr, &program), "`bytes` is NULL");
  EXPECT_REFUSED(quintet_program_load_file("no/such.psc", nullptr, &program), "cannot read");
  EXPECT_REFUSED(quintet_instance_run(nullptr, 1, nullptr), "`instance` is NULL");
}

TEST(Structs, MayBeOlderOrNewerThanTheLibrary) {
  const Program program = load("a.psc", kCountdown);
  struct {
    quintet_instance_options known;
    uint64_t unknown;
  } newer{{sizeof newer}, 1};
  quintet_instance* made = nullptr;
  EXPECT_REFUSED(quintet_instance_new(program.get(), &newer.known, &made), "does not have");
  newer.unknown = 0;
  EXPECT_OK(quintet_instance_new(program.get(), &newer.known, &made));
  const Instance instance(made, quintet_instance_free);

  run(instance);
  quintet_stats older{.struct_size = offsetof(quintet_stats, compilations), .compilations = 77};
  EXPECT_OK(quintet_instance_stats(made, &older));
  EXPECT_EQ(older.instructions, 3001U);
  EXPECT_EQ(older.compilations, 77U);
}

TEST_P(EveryTier, FuelIsExactAndARunResumes) {
  const Instance instance = start(load("a.psc", kCountdown));
  for (uint64_t spent = 700; spent < 3001; spent += 700) {
    EXPECT_EQ(run(instance, 700), QUINTET_OUT_OF_FUEL);
    EXPECT_EQ(stats(instance).instructions, spent);
  }
  EXPECT_EQ(run(instance, 700), QUINTET_ENDED);
  EXPECT_EQ(read(instance, 1), 3000);
}

TEST_P(EveryTier, ResetKeepsCompiledCode) {
  const Instance instance = start(load("a.psc", kCountdown));
  const auto again = [&](uint16_t first) {
    EXPECT_OK(quintet_instance_reset(instance.get()));
    EXPECT_OK(quintet_instance_write(instance.get(), 1, &first, 1, sizeof first));
    run(instance);
    EXPECT_EQ(read(instance, 1), 3000 + first);
    return stats(instance);
  };
  for (uint16_t warming = 0; warming < 5; ++warming) again(warming);
  const quintet_stats before = stats(instance);
  const quintet_stats after = again(9);
  EXPECT_EQ(after.compilations, before.compilations);
  EXPECT_EQ(after.jit_instructions > 0, GetParam() != QUINTET_TIER_INTERP) << after.jit_unavailable;
}

TEST_P(EveryTier, AnotherThreadCancels) {
  std::atomic<bool> running = false;
  const auto note = [](void* flag) { return *static_cast<std::atomic<bool>*>(flag) = true; };
  const Instance instance = start(load("a.psc", kEndless), {.context = &running, .poll = note});
  std::thread canceller([&] {
    while (!running) std::this_thread::yield();
    quintet_instance_cancel(instance.get());
  });
  EXPECT_EQ(run(instance), QUINTET_CANCELLED);
  canceller.join();
  EXPECT_EQ(run(instance, 5), QUINTET_OUT_OF_FUEL);
}

TEST_P(EveryTier, TimeRunsOut) {
  EXPECT_EQ(run(start(load("a.psc", kEndless), {.timeout_seconds = 0.01})), QUINTET_TIMED_OUT);
}

TEST_P(EveryTier, ThreadsShareAProgram) {
  for (const char* file : {"dsg/constructors.dsg", "ksasm/call_return.ksasm", "pru/dio_read.bs",
                           "psc/interrupt_data.psc", "pcf2/tiny/recursion.pcf2"}) {
    quintet_program* loaded = nullptr;
    const std::string path = std::string(QUINTET_SOURCE_DIR "/tests/corpus/") + file;
    ASSERT_EQ(message(quintet_program_load_file(path.c_str(), nullptr, &loaded)), "");
    const Program program(loaded, quintet_program_free);
    const auto summary = [&] {
      std::string text;
      const Instance instance = start(program);
      EXPECT_EQ(run(instance), QUINTET_ENDED);
      EXPECT_OK(quintet_instance_summary(instance.get(), append, &text));
      EXPECT_OK(quintet_program_disassemble(program.get(), append, &text));
      return text;
    };
    std::vector<std::string> results(8);
    {
      std::vector<std::jthread> threads;
      threads.reserve(results.size());
      for (std::string& result : results) threads.emplace_back([&] { result = summary(); });
    }
    for (const std::string& result : results) EXPECT_EQ(result, summary()) << file;
  }
}

INSTANTIATE_TEST_SUITE_P(CApi, EveryTier,
                         testing::Values(QUINTET_TIER_AUTO, QUINTET_TIER_INTERP, QUINTET_TIER_JIT));

TEST(Looking, ReportPositionTraceAndHotPlaces) {
  std::string trace;
  const Instance instance = start(load("a.psc", kCountdown), {.context = &trace, .trace = append});
  run(instance, 1);
  run(instance, 1);
  std::string text;
  EXPECT_OK(quintet_instance_position(instance.get(), append, &text));
  EXPECT_EQ(text, "a.psc:3");
  EXPECT_EQ(std::count(trace.begin(), trace.end(), '\n'), 2) << trace;
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "ADDL", trace);
  EXPECT_OK(quintet_instance_report(instance.get(), append, &text));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, R"("instructions":2,)", text);

  const Instance plain = start(load("a.psc", kCountdown));
  run(plain);
  const auto note = [](void* name, const char* place, uint64_t, bool, const char*) {
    return append(name, place, std::string_view(place).size());
  };
  std::string hottest;
  EXPECT_OK(quintet_instance_hot_places(plain.get(), 1, note, &hottest));
  EXPECT_EQ(hottest, "a.psc:2");
}

TEST(Looking, TransitionsAddUpToTheExitsAndCalls) {
  const Instance instance =
      start(load("a.psc", "loop: INT 05\nJCN F, 0000, loop\n"), {.tier = QUINTET_TIER_JIT});
  run(instance, 1000);
  const auto add = [](void* sums, const char* place, bool is_call, const char* reason,
                      uint64_t times) -> quintet_error* {
    EXPECT_TRUE(std::string_view(place).starts_with("a.psc:") && *reason != '\0');
    static_cast<uint64_t*>(sums)[is_call ? 1 : 0] += times;
    return nullptr;
  };
  uint64_t sums[2] = {};
  EXPECT_OK(quintet_instance_transitions(instance.get(), 100, add, sums));
  const quintet_stats counts = stats(instance);
  EXPECT_EQ(std::pair(sums[0], sums[1]), std::pair(counts.exits, counts.calls));
  EXPECT_GT(counts.exits + counts.calls, 400U);
}

TEST(Memory, BoundsAndSizesAreChecked) {
  const Instance instance = start(load("a.psc", kCountdown));
  uint16_t words[2] = {};
  EXPECT_NE(message(quintet_instance_read(instance.get(), 0xFFFF, words, 2, 2)), "");
  EXPECT_REFUSED(quintet_instance_write(instance.get(), 0, words, 1, 3), "value_size is 3");
}

#ifndef QUINTET_SANITIZED
TEST(Library, LeavesTheHostsAllocatorAlone) {
  for (const auto& [symbol, library] : {std::pair("malloc", "libc.so"), {"_Znwm", "libstdc++"}}) {
    Dl_info owner{};
    ASSERT_NE(dladdr(dlsym(RTLD_DEFAULT, symbol), &owner), 0);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, library, owner.dli_fname);
  }
}
#endif

}  // namespace
}  // namespace quintet::test
