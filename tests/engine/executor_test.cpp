// Fuel, traps, tiering and the code cache.

#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

#include "tests/engine/scripted_guest.h"

namespace quintet::runtime {
namespace {

using quintet::testing::each_tier;
using quintet::testing::ScriptedGuest;
using uop::Builder;
using uop::Condition;
using uop::constant;
using uop::Opcode;
using enum uop::Type;

const uop::Operand kCounter = ScriptedGuest::reg(0, U32);
const uop::Operand kSum = ScriptedGuest::reg(1);

// sum += addend, `trips` times, with `body` in each trip: 4 instructions a trip.
ScriptedGuest::Script counting(
    u32 trips, uop::Operand addend, std::function<void(Builder&)> body = [](Builder&) {}) {
  return {[=](Builder& b) { b.compute(Opcode::Add, kSum, kSum, addend); }, std::move(body),
          [](Builder& b) { b.compute(Opcode::Add, kCounter, kCounter, constant(U32, 1)); },
          [=](Builder& b) { b.branch(Condition::Lt, kCounter, constant(U32, trips), 0, 4); }};
}

TEST(Executor, StopsExactlyWhereFuelRunsOutAndResumes) {
  for (const EngineOptions& options : each_tier()) {
    for (const u64 fuel : {1, 3, 4, 41, 399}) {
      ScriptedGuest guest(counting(100, kCounter));
      Executor executor(guest, options);
      for (u64 spent = fuel; spent < 400; spent += fuel) {
        ASSERT_EQ(executor.run(fuel), Stop::OutOfFuel);
        ASSERT_EQ(executor.stats().instructions, spent);
        ASSERT_EQ(guest.machine().location, spent % 4);
        ASSERT_EQ(guest.machine().get(kCounter), (spent + 1) / 4);
      }
      EXPECT_EQ(executor.run(fuel), Stop::Halted);
      EXPECT_EQ(guest.machine().get(kSum), 4950U);
    }
  }
}

TEST(Executor, TrapsInTheMiddleOfACompiledLoop) {
  for (const EngineOptions& options : each_tier()) {
    ScriptedGuest guest(counting(100, kCounter, [](Builder& b) {
      b.trap_if(Condition::Ge, kCounter, constant(U32, 60), 7);
    }));
    Executor executor(guest, options);
    ASSERT_EQ(executor.run(), Stop::Failed);
    EXPECT_EQ(executor.error()->message, "trap 7 at 1 on 60");
    EXPECT_EQ(executor.stats().instructions, 241U);
    EXPECT_EQ(guest.machine().get(kSum), 1830U);
    EXPECT_EQ(executor.stats().jit_instructions > 200, options.tier != Tier::Interp);
  }
}

TEST(Executor, SeesAStoreToAConstantThatItHadFolded) {
  for (const EngineOptions& options : each_tier()) {
    // Trip 75 stores to the addend's low byte.
    ScriptedGuest guest(
        counting(100, uop::cell(U8, 75), [](Builder& b) { b.store({kCounter}, constant(U8, 2)); }));
    Executor executor(guest, options);
    ASSERT_EQ(executor.run(), Stop::Halted);
    EXPECT_EQ(guest.machine().get(kSum), 2U * 24);
  }
}

TEST(Executor, SeesWhatTheHostWritesBetweenRuns) {
  ScriptedGuest guest(counting(100, uop::cell(U8, 9)));
  Executor executor(guest, {.tier = Tier::Jit});
  ASSERT_EQ(executor.run(200), Stop::OutOfFuel);
  guest.machine().set(uop::cell(U8, 9), 3);
  ASSERT_EQ(executor.run(), Stop::Halted);
  EXPECT_EQ(guest.machine().get(kSum), 3U * 50);
}

TEST(Executor, PollingStopsAnEndlessCompiledLoop) {
  ScriptedGuest guest({[](Builder& b) { b.jump(0); }});
  Executor executor(guest, {});
  int polls = 0;
  EXPECT_EQ(executor.run(Executor::kNoFuelLimit, [&] { return ++polls < 3; }), Stop::Interrupted);
  EXPECT_GT(executor.stats().jit_instructions, executor.stats().instructions * 99 / 100);
}

TEST(Executor, CompilesALoopWithTwoEntriesAsOne) {
  const auto step = [](Builder& b) {
    b.compute(Opcode::Add, kCounter, kCounter, constant(U32, 1));
  };
  const uop::Operand bit = ScriptedGuest::reg(2, U32);
  const auto branch_on = [&](u32 mask, uop::Location taken, uop::Location next) {
    return [=](Builder& b) {
      b.compute(Opcode::And, bit, kCounter, constant(U32, mask));
      b.branch(Condition::Ne, bit, constant(U32, 0), taken, next);
    };
  };
  ScriptedGuest guest({branch_on(8, 3, 1), step, branch_on(3, 3, 0), step, branch_on(5, 1, 0)});
  // The default threshold, but without the compile budget, which goes by the clock.
  Executor executor(guest, {.hot_threshold = 600});
  ASSERT_EQ(executor.run(1'000'000), Stop::OutOfFuel);
  EXPECT_GT(executor.stats().jit_instructions, 980'000U);
}

TEST(CodeCache, ASmallOneIsRefilled) {
  ScriptedGuest::Script script;
  constexpr u32 kBlocks = 3000;
  for (u32 i = 1; i <= kBlocks; ++i) {
    script.emplace_back([i](Builder& b) {
      b.compute(Opcode::Add, kSum, kSum, constant(U64, i));
      b.jump(i);
    });
  }
  ScriptedGuest guest(script);
  constexpr u64 kCapacity = 64 << 10;
  Executor executor(guest, {.tier = Tier::Jit, .code_cache_bytes = kCapacity});
  ASSERT_EQ(executor.run(), Stop::Halted);
  EXPECT_EQ(guest.machine().get(kSum), kBlocks * (kBlocks + 1) / 2);
  EXPECT_GT(executor.stats().code_bytes, kCapacity);
  EXPECT_GT(executor.stats().invalidations, 0U);
}

TEST(CodeCache, NoPageIsBothWritableAndExecutable) {
  ScriptedGuest guest(counting(100, kCounter));
  Executor executor(guest, {.tier = Tier::Jit});
  ASSERT_EQ(executor.run(), Stop::Halted);
  ASSERT_GT(executor.stats().compilations, 0U);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);)
    EXPECT_EQ(line.find(" rwx"), std::string::npos) << line;
}

// Makes this process's own calls to mprotect fail when they ask for PROT_EXEC, as a hardened system
// would.
bool refuse_executable_memory() {
  sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const sock_fprog program{std::size(rules), rules};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST(CodeCache, WithoutExecutableMemoryTheInterpreterRunsAndSaysWhy) {
  constexpr int kNoFilters = 77;
  const pid_t child = fork();
  if (child == 0) {
    if (!refuse_executable_memory()) _exit(kNoFilters);
    ScriptedGuest guest(counting(100, kCounter));
    Executor executor(guest, {.tier = Tier::Jit});
    const bool right = executor.run() == Stop::Halted && guest.machine().get(kSum) == 4950 &&
                       executor.stats().jit_unavailable ==
                           "the system refuses executable memory: Permission denied";
    _exit(right ? 0 : 1);
  }
  int status = 0;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  if (WIFEXITED(status) && WEXITSTATUS(status) == kNoFilters) GTEST_SKIP() << "no seccomp here";
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace quintet::runtime
