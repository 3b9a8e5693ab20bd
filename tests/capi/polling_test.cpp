// Polls come whatever a guest spends its time on, and what they write takes effect at once.

#include <chrono>
#include <functional>
#include <thread>
#include <utility>

#include "tests/capi/handles.h"

namespace quintet::test {
namespace {

// Far more than any of these loops should run. It turns a missed write into a failure.
constexpr uint64_t kAmpleFuel = 2'000'000'000;

// Does something to its instance at the third poll, when the loop is compiled if it ever will be.
struct Poller {
  static bool poll(void* context) {
    auto* self = static_cast<Poller*>(context);
    if (++self->polls == 3) {
      self->action();
      self->acted_at = stats(self->instance).instructions;
    }
    return true;
  }

  void write(uint64_t address, uint8_t value) const {
    EXPECT_OK(quintet_instance_write(instance.get(), address, &value, 1, 1));
  }

  Instance instance{nullptr, quintet_instance_free};
  std::function<void()> action;
  int polls = 0;
  uint64_t acted_at = 0;
};

TEST_P(EveryTier, AWriteFromPollEndsALoopWithinOneTrip) {
  struct Loop {
    const char* name;
    std::string_view source;
    uint64_t address;
    uint8_t value;
  };
  constexpr Loop kLoops[] = {
      {"word.psc", "wait: JCN 0, 0010, wait\n", 0x10, 1},
      {"cell.bs", "SET flag, 0\nSCRIPT\nADD n, 1\nIF (flag == 0) GOTO 0\nENDSCRIPT\nRUN\n", 0, 1},
      {"variable.ksasm", "add:i32 68, $(1)\nbzero:u8 64, 0\nsleep:u8 _, 0\n@80 CONST:", 64, 1},
      {"pointer.ksasm", "bzero:u8 [64], 0\nsleep:u8 _, 0\n@64 :p24 900000", 900'000, 1},
      {"constant.ksasm", "copy:u8 64, $(0)\nbzero:u8 64, 0\nsleep:u8 _, 0\n@80 CONST:", 80, 1},
      // The branch tests address 65 in place of 64.
      {"operand.ksasm", "add:i32 68, 72\nbzero:u8 64, 0\nsleep:u8 _, 0\n@65 :u8 1", 8, 65},
      // The jump becomes a copy.
      {"opcode.ksasm", "add:i32 68, 72\njump:u8 64, 0\nsleep:u8 _, 0", 15, 0},
      {"routine.ksasm", "call:p24 64, f\njump:u8 _, 0\nf: jump:p24 _, [64]\nsleep:u8 _, 0", 23, 0}};
  for (const Loop& loop : kLoops) {
    SCOPED_TRACE(loop.name);
    Poller poller;
    poller.instance =
        start(load(loop.name, loop.source), {.context = &poller, .poll = Poller::poll});
    poller.action = [&] { poller.write(loop.address, loop.value); };
    EXPECT_EQ(run(poller.instance, kAmpleFuel), QUINTET_ENDED);
    EXPECT_LE(stats(poller.instance).instructions - poller.acted_at, 5U);
  }
}

TEST_P(EveryTier, APinSetFromPollIsSeenAtOnce) {
  Poller poller;
  poller.instance =
      start(load("a.bs", "IF (DIO[2] == 0) GOTO 0\n"), {.context = &poller, .poll = Poller::poll});
  poller.action = [&] { EXPECT_OK(quintet_pru_set_pin(poller.instance.get(), 2, true, 0)); };
  EXPECT_EQ(run(poller.instance, kAmpleFuel), QUINTET_ENDED);
  EXPECT_LE(stats(poller.instance).instructions - poller.acted_at, 2U);
}

TEST_P(EveryTier, PollSeesExactState) {
  Poller poller;
  poller.instance = start(load("a.psc", "top: INC 0000\nJCN 0, 0001, top\n"),
                          {.context = &poller, .poll = Poller::poll});
  int64_t seen = -1;
  poller.action = [&] {
    seen = read(poller.instance, 0);
    poller.write(1, 1);
  };
  run(poller.instance, kAmpleFuel);
  EXPECT_EQ(seen, static_cast<uint16_t>((poller.acted_at + 1) / 2));
}

TEST_P(EveryTier, ACompilationIsGivenUpForACancel) {
  std::string loops;
  for (int i = 0; i < 200; ++i) {
    const std::string label = "l" + std::to_string(i);
    loops.append("copy:i32 n, $(9)\n").append(label).append(": sub:i32 n, $(1)\n");
    loops.append("bpos:i32 n, ").append(label).append("\n");
  }
  loops += "sleep:u8 _, $(1)\n:i32 n: 0 CONST:";
  std::string copies = "(LABEL :STR \"main\" )\n(CONST :DEST 0 :OP1 1 )\n(LABEL :STR \"l\" )\n";
  for (int i = 0; i < 4000; ++i) copies += "(COPY :DEST 10 :OP1 300 :OP2 256 )\n";
  copies += "(BRANCH :CND 0 :TARG \"l\" )\n(RET :VALUE 0 )\n";

  // The first compilation is made slow, and cancels.
  const auto dump = [](void* instance, const void* /*bytes*/, size_t /*size*/) -> quintet_error* {
    if (auto* first = std::exchange(*static_cast<quintet_instance**>(instance), nullptr)) {
      quintet_instance_cancel(first);
      std::this_thread::sleep_for(std::chrono::milliseconds(25));
    }
    return nullptr;
  };
  if (GetParam() == QUINTET_TIER_INTERP) GTEST_SKIP();
  for (const auto& [name, source] : {std::pair{"loops.ksasm", loops}, {"copies.pcf2", copies}}) {
    quintet_instance* target = nullptr;
    const Instance instance = start(load(name, source), {.context = &target, .dump_jit = dump});
    target = instance.get();
    EXPECT_EQ(run(instance), QUINTET_CANCELLED) << name;
    EXPECT_EQ(stats(instance).compilations, 0U) << name;
  }
}

// Stands for any callback that turns slow once its loop is hot. Nothing tells the engine so.
struct SlowCallback {
  static constexpr int kQuickCalls = 2000;

  template <typename... Ignored>
  static quintet_error* call(void* context, Ignored... /*arguments*/) {
    auto* self = static_cast<SlowCallback*>(context);
    if (++self->calls <= kQuickCalls) return nullptr;
    quintet_instance_cancel(self->instance);
    std::this_thread::sleep_for(std::chrono::milliseconds(25));
    return self->calls > kQuickCalls + 3 ? quintet_error_new("the cancel was missed") : nullptr;
  }

  quintet_instance* instance = nullptr;
  int calls = 0;
};

TEST_P(EveryTier, ACancelIsSeenAfterAnySlowCall) {
  using Attach = quintet_error* (*)(quintet_instance*, void*);
  const Attach device = [](quintet_instance* instance, void* context) {
    return quintet_ksasm_attach_device(instance, 2, SlowCallback::call, SlowCallback::call,
                                       context);
  };
  const auto mapped = [](const std::string& access) {
    return "devmap:p24*2 $(4096, 64), $(2, 0)\ntop: " + access + "\njump:u8 _, top\nCONST:";
  };
  const Attach print_only = [](quintet_instance*, void*) -> quintet_error* { return nullptr; };
  const std::tuple<const char*, std::string, Attach> kCases[] = {
      {"read.ksasm", mapped("copy:u8 8192, 4096"), device},
      {"write.ksasm", mapped("copy:u8 4096, 8192"), device},
      {"debug.ksasm", mapped("debug:u8 8192, _"), print_only},
      {"sleep.ksasm", mapped("sleep:u8 _, 8192"),
       [](quintet_instance* instance, void* context) {
         return quintet_ksasm_on_frame(instance, SlowCallback::call, context);
       }},
      {"output.bs", "SET DIO[1], 1\nGOTO 0\n",
       [](quintet_instance* instance, void* context) {
         return quintet_pru_on_output(instance, SlowCallback::call, context);
       }},
      {"wait.bs", "WAIT 1\nGOTO 0\n",
       [](quintet_instance* instance, void* context) {
         return quintet_pru_on_wait(instance, SlowCallback::call, context);
       }},
      {"interrupt.psc", "top: INT 00\nJCN F, 0000, top\n",
       [](quintet_instance* instance, void* context) {
         return quintet_psc_on_interrupt(instance, SlowCallback::call, context);
       }}};
  for (const auto& [name, source, attach] : kCases) {
    SCOPED_TRACE(name);
    SlowCallback callback;
    const Instance instance =
        start(load(name, source), {.context = &callback, .print = SlowCallback::call});
    callback.instance = instance.get();
    EXPECT_OK(attach(instance.get(), &callback));
    EXPECT_EQ(run(instance), QUINTET_CANCELLED);
    EXPECT_EQ(callback.calls, SlowCallback::kQuickCalls + 1);
  }
}

}  // namespace
}  // namespace quintet::test
