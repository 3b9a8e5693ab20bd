// What the library promises to the thread and the process that call it.

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cfenv>
#include <functional>
#include <vector>

#include "tests/capi/handles.h"

namespace quintet::test {
namespace {

// Rounding, subnormals and division by zero, in the assembler, in a hot loop and in printing.
constexpr std::string_view kFloats = R"(
top: copy:f64*4 x, $(1, 1e-300, 1, 0)
  div:f64*4 x, divisors
  round rounded:i32, quarter:f64
  exp:f64 power, tiny
  copy wide:f64, odd:i64
  sub:i32 n, $(1)
  bpos:i32 n, top
  debug:f64*4 x, assembled
  debug rounded:i32, wide:f64
  debug:f64 power, _
  sleep:u8 _, $(1)
:f64 x: 0*4 divisors: 3 1e10 0 0 quarter: 2.25 power: 0 tiny: $(-740) wide: 0
:f64 assembled: $(1/3, 0.1, 1e-310, 1/0)
:i32 rounded: 0 n: 50 :i64 odd: 9007199254740993
CONST:
)";

// The control register of the vector unit, which alone has the bits for flushing to zero.
#if defined(__x86_64__)
constexpr uint64_t kFlushToZero = 0x8040;
uint64_t vector_control() { return __builtin_ia32_stmxcsr(); }
void set_vector_control(uint64_t bits) { __builtin_ia32_ldmxcsr(bits); }
#else
constexpr uint64_t kFlushToZero = 1 << 24;
uint64_t vector_control() {
  uint64_t bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
void set_vector_control(uint64_t bits) { asm volatile("msr fpcr, %0" ::"r"(bits)); }
#endif

using FloatState = std::tuple<uint64_t, int, int, int>;
FloatState float_state() {
  return {vector_control(), fegetround(), fegetexcept(), fetestexcept(FE_ALL_EXCEPT)};
}

// Notes the state that each of its callbacks sees.
struct Observer {
  static quintet_error* print(void* self, const void* bytes, size_t size) {
    static_cast<Observer*>(self)->states.push_back(float_state());
    return append(&static_cast<Observer*>(self)->text, bytes, size);
  }
  static quintet_error* frame(void* self, uint64_t /*frames*/, bool* pause) {
    *pause = true;
    return print(self, "", 0);
  }

  std::string text;
  std::vector<FloatState> states;
};

TEST_P(EveryTier, TheFloatingPointStateNeitherMattersNorChanges) {
  const auto results_after = [](void (*prepare)()) {
    Observer observer;
    fesetenv(FE_DFL_ENV);
    prepare();
    const FloatState prepared = float_state();
    const Program program = load("a.ksasm", kFloats);
    const Instance instance = start(program, {.context = &observer, .print = Observer::print});
    EXPECT_OK(quintet_ksasm_on_frame(instance.get(), Observer::frame, &observer));
    run(instance);
    EXPECT_OK(quintet_program_disassemble(program.get(), Observer::print, &observer));
    observer.states.push_back(float_state());
    fesetenv(FE_DFL_ENV);
    EXPECT_EQ(observer.states, std::vector(observer.states.size(), prepared));
    return observer.text;
  };
  const std::string expected = results_after([] {});
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "1E-310,Infinity,NaN", expected);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "Signed:2 ", expected);
  void (*const kPreparations[])() = {[] { set_vector_control(vector_control() | kFlushToZero); },
                                     [] { fesetround(FE_UPWARD); },
                                     [] { fesetround(FE_DOWNWARD); },
                                     [] { fesetround(FE_TOWARDZERO); },
                                     [] { feenableexcept(FE_ALL_EXCEPT); },
                                     [] { feraiseexcept(FE_DIVBYZERO); }};
  for (const auto prepare : kPreparations) EXPECT_EQ(results_after(prepare), expected);
}

TEST_P(EveryTier, ACallbackChangesOnlyTheHostsFloatingPointState) {
  const auto round_upward = [](void* /*context*/, uint64_t frames, bool* pause) -> quintet_error* {
    fesetround(FE_UPWARD);
    *pause = frames == 50;
    return nullptr;
  };
  const Instance instance = start(load("a.ksasm", R"(top: round 4096:i32, quarter:f64
    sleep:u8 _, $(1)
    add:f64 quarter, $(1)
    jump:p24 _, top
    :f64 quarter: 0.25 CONST:)"));
  EXPECT_OK(quintet_ksasm_on_frame(instance.get(), round_upward, nullptr));
  run(instance);
  EXPECT_EQ(fegetround(), FE_UPWARD);
  fesetround(FE_TONEAREST);
  EXPECT_EQ(read(instance, 4096), 49);
}

// Returns what pthread_join gives.
void* on_thread(size_t stack_bytes, std::function<void()> body) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  EXPECT_EQ(pthread_attr_setstacksize(&attributes, stack_bytes), 0);
  const auto enter = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_t thread{};
  EXPECT_EQ(pthread_create(&thread, &attributes, enter, &body), 0);
  pthread_attr_destroy(&attributes);
  void* result = nullptr;
  pthread_join(thread, &result);
  return result;
}

// Sanitizers make every frame several times larger.
#ifdef QUINTET_SANITIZED
constexpr size_t kSmallStack = 1 << 20;
#else
constexpr size_t kSmallStack = 128 << 10;
#endif

// `pattern`, with each '%' replaced by the count so far and each '&' by the next.
std::string repeated(std::string_view pattern, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) {
    for (const char c : pattern) {
      text += c == '%' || c == '&' ? std::to_string(i + (c == '&' ? 1 : 0)) : std::string(1, c);
    }
  }
  return text;
}

std::string words(std::initializer_list<uint32_t> values, int times = 1) {
  std::string bytes;
  while (times-- > 0)
    bytes.append(reinterpret_cast<const char*>(values.begin()), 4 * values.size());
  return bytes;
}

// Each nests or chains something as deeply as the default limits allow.
std::vector<std::pair<const char*, std::string>> deep_programs() {
  const std::string ksasm_end =
      "sub:i32 n, $(1)\nbpos:i32 n, 0\nsleep:u8 _, $(1)\n:i32 n: 9 :f64 x: 1*8 y: 3*8 CONST:\n";
  const std::string idle = "sleep:u8 _, 0\n";
  const std::string dsg_end = words({0x0FF0'0000});
  return {
      {"parentheses.ksasm", idle + ":i32 $(" + repeated("(", 990) + "1" + repeated(")", 991)},
      {"signs.ksasm", idle + ":i32 $(" + repeated("-~", 490) + "1)"},
      {"built_ins.ksasm", idle + "a: :i32 " + repeated(".addns(", 990) + "a" + repeated(")", 990)},
      {"macros.ksasm",
       idle + ".macro m0 a\n" + repeated(".macro m& .addns(..m%)\n", 490) + "a: :i32 .m490"},
      {"chain.ksasm", repeated("mul:f64*8 x, y\nneg:f64*8 x, x\nadd:i32 y, x\n", 500) + ksasm_end},
      {"calls.ksasm", "call:p24 r0, f0\n" + ksasm_end + "@4096\n" +
                          repeated("f%: call:p24 r&, f&\njump:p24 _, [r%]\n:p24 r%: 0\n", 500) +
                          "f500: jump:p24 _, [r500]\n:p24 r500: 0"},
      {"branches.ksasm",
       repeated("add:i32 x, n\nbneg:i32 x, l%\nadd:i32 y, x\nl%:\n", 500) + ksasm_end},
      {"loops.dsg", words({0x3510'0000, 0, 2, 1}, 990) + words({0x0530'0000}, 990) + dsg_end},
      {"conditions.dsg", words({0x3510'0000, 0, 9, 1}) + words({0x1552'0001, 99}, 990) +
                             words({0x0570'0000}, 990) + words({0x0530'0000}) + dsg_end},
      {"loops.psc", repeated("l%: INC 0000\n", 500) + repeated("JCN 0, 0001, l%\n", 500)},
      {"chain.bs", repeated("ADD x, y\nMUL y, x\n", 1000) + "GOTO 0\n"},
      {"calls.pcf2",
       "(LABEL :STR \"main\" )\n(CALL :NEWBASE 1 :FNAME \"f0\" )\n(RET :VALUE 0 )\n" +
           repeated("(LABEL :STR \"f%\" )\n(CALL :NEWBASE 1 :FNAME \"f&\" )\n(RET :VALUE 0 )\n",
                    2000) +
           "(LABEL :STR \"f2000\" )\n(RET :VALUE 0 )\n"},
      {"chain.bristol", "20000 20001\n1 1\n1 1\n\n" + repeated("2 1 % 0 & AND\n", 20000)},
  };
}

TEST_P(EveryTier, NoProgramOverflowsASmallStack) {
  for (const auto& deep : deep_programs()) {
    on_thread(kSmallStack, [&] {
      SCOPED_TRACE(deep.first);
      const Program program = load(deep.first, deep.second);
      const Instance instance = start(program);
      std::string text;
      EXPECT_OK(quintet_program_check(program.get()));
      EXPECT_OK(quintet_program_disassemble(program.get(), append, &text));
      EXPECT_NE(run(instance, 25'000), QUINTET_FAILED);
      EXPECT_OK(quintet_instance_report(instance.get(), append, &text));
    });
  }
}

TEST(Loading, DeeperNestingIsRefusedOnASmallStack) {
  const std::pair<const char*, std::string> kCases[] = {
      {"a.ksasm", ":i32 $(" + repeated("(", 50'000)},
      {"a.ksasm", repeated(".label(", 50'000)},
      {"a.ksasm", ".macro f .ns .f\n.f"},
      {"a.dsg", words({0x3510'0000, 0, 2, 1}, 50'000)},
      {"a.bs", "SET a[], 2\nGET " + repeated("a[", 50'000)},
      {"a.pcf2", "(JOIN :DEST 1 :OP1 " + repeated("(", 50'000)}};
  for (const auto& deep : kCases) {
    on_thread(kSmallStack, [&] {
      quintet_program* program = nullptr;
      EXPECT_NE(message(quintet_program_load(deep.first, deep.second.data(), deep.second.size(),
                                             nullptr, &program)),
                "");
    });
  }
}

TEST_P(EveryTier, PthreadCancelWaitsForTheCallToEnd) {
  const Instance instance = start(load("a.psc", "top: INT 00\nINC 0000\nJCN F, 0000, top\n"));
  const auto cancel_thread = [](void* calls, quintet_instance*, uint8_t, uint32_t, uint32_t,
                                bool* pause) -> quintet_error* {
    if (++*static_cast<int*>(calls) == 50) pthread_cancel(pthread_self());
    pthread_testcancel();
    *pause = *static_cast<int*>(calls) == 100;
    return nullptr;
  };
  int calls = 0;
  EXPECT_OK(quintet_psc_on_interrupt(instance.get(), cancel_thread, &calls));
  const void* result = on_thread(kSmallStack, [&] {
    quintet_instance_run(instance.get(), QUINTET_NO_FUEL_LIMIT, nullptr);
    quintet_program* program = nullptr;
    quintet_error_free(quintet_program_load_file("/dev/null", nullptr, &program));
    pthread_testcancel();
  });
  EXPECT_EQ(result, PTHREAD_CANCELED);
  EXPECT_EQ(read(instance, 0), 99);
}

TEST_P(EveryTier, ParentAndChildGoOnApartAfterFork) {
  const Instance instance = start(load("a.psc", kCountdown));
  run(instance, 1000);
  const pid_t child = fork();
  if (child == 0) {
    const uint16_t zero = 0;
    quintet_instance_write(instance.get(), 1, &zero, 1, sizeof zero);
    run(instance);
    const Instance fresh = start(load("b.psc", kCountdown));
    run(fresh);
    _exit(read(instance, 1) == 3 * 667 && read(fresh, 1) == 3000 ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  run(instance);
  EXPECT_EQ(read(instance, 1), 3000);
}

}  // namespace
}  // namespace quintet::test
