// Fails each allocation of a whole run in turn. Under ASan this also finds what is then leaked or
// used after its end.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "frontends/json_report.h"
#include "support/scratch_folder.h"
#include "tools/fuzz/libfuzzer/readers.h"

namespace {

// The allocation that finds this at 0 fails.
thread_local long allocations_left = -1;

void count_allocation() {
  if (allocations_left >= 0 && allocations_left-- == 0) throw std::bad_alloc();
}

}  // namespace

// The linker's --wrap gives these names.
void* real_allocate(size_t size, size_t alignment) asm("__real__ZN7quintet8allocateEmm");
void* counted_allocate(size_t size, size_t alignment) asm("__wrap__ZN7quintet8allocateEmm");
void* counted_allocate(size_t size, size_t alignment) {
  count_allocation();
  return real_allocate(size, alignment);
}

void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(size);
}
void* operator new(size_t size) {
  count_allocation();
  if (void* block = std::malloc(size)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, size_t /*size*/) noexcept { std::free(block); }

namespace quintet {
namespace {

struct Sample {
  const char* name;
  std::string_view content;
  const char* output_option = nullptr;
};

constexpr char kLoopingSpec[] =
    "\0\0\x20\x10\x40\0\0\0\0\0\0\x05"                     // reserve region 0 and focus on it
    "\0\0\x10\x35\0\0\0\0\x09\0\0\0\x01\0\0\0"             // nine times:
    "\x01\x20\x20\x14\x07\0\0\0\0\0\x30\x05\0\0\xF0\x0F";  // write a word

const Sample kSamples[] = {
    {"a.dsg", {kLoopingSpec, sizeof kLoopingSpec - 1}, "output"},
    {"a.bristol", "3 5\n1 1 1\n2 1 0 1 2 AND\n1 1 2 3 INV\n2 1 0 3 4 XOR\n"},
    {"a.pcf2",
     "(LABEL :STR \"main\" )\n(CONST :DEST 1 :OP1 1 )\n"
     "(GATE :DEST 2 :OP1 1 :OP2 1 :TRUTH-TABLE #*0110 )\n(RET :VALUE 0 )\n"},
    {"a.ksasm",
     ".macro down(x) sub:u8 x, $(1)\nloop: debugstr:u8 n, n\n.down(n)\nbpos:u8 n, loop\n"
     "devmap:p24*2 $(99, 1), $(1, 457)\nsleep:u8 _, n\n:u8 n: 9 CONST:"},
    {"a.bs", "LBL top\nADD x, 1\nSET DIO[1], x\nWAIT 1\nIF (x < 9) GOTO top\n", "vcd"},
    {"a.psc",
     "MOVL 0002, 0009\nINTM 10, 0000, 0001\ntop:\nINT 10\nDEC 0002\nJCN 1, 0002, top\nHLT\n"},
};

// The report, or the error.
std::string run(const Sample& sample, const Options& options, runtime::Tier tier, long failing) {
  StringOutput out;
  allocations_left = failing;
  try {
    runtime::Session session(libfuzzer::load(sample.name, sample.content, options), {.tier = tier});
    if (session.run({.fuel = 1000}) != runtime::Outcome::Ended) throw *session.error();
    JsonReport report(out);
    report.begin_object();
    session.instance().report(report);
    report.end();
    session.instance().write_files(true);
  } catch (...) {
    allocations_left = -1;
    return runtime::current_error().message;
  }
  return std::move(out.text);
}

TEST(FailedAllocation, GivesAnErrorOrTheRightResultAndNoFile) {
  for (const runtime::Tier tier : {runtime::Tier::Interp, runtime::Tier::Jit}) {
    for (const Sample& sample : kSamples) {
      const ScratchFolder folder;
      Options options;
      if (sample.output_option != nullptr) options.add(sample.output_option, folder.path("out"));
      const std::string expected = run(sample, options, tier, -1);
      const std::string expected_file = folder.read("out");
      ASSERT_TRUE(expected.starts_with('{')) << sample.name << ": " << expected;

      long failing = 0;
      for (long unspent = -1; unspent < 0; ++failing) {
        std::filesystem::remove(folder.path("out"));
        const std::string result = run(sample, options, tier, failing);
        unspent = std::exchange(allocations_left, -1);
        SCOPED_TRACE(fmt::format("{}, allocation {}", sample.name, failing));
        if (result == expected) {
          ASSERT_EQ(folder.read("out"), expected_file);
        } else {
          ASSERT_NE(result.find("memory"), std::string::npos) << result;
          ASSERT_EQ(folder.file_count(), 0);
        }
      }
      EXPECT_GT(failing, 10) << sample.name;
    }
  }
}

}  // namespace
}  // namespace quintet
