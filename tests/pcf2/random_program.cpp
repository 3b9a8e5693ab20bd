#include "tests/pcf2/random_program.h"

#include <fmt/format.h>

#include <random>
#include <vector>

namespace quintet::testing {
namespace {

// The frame. Noise is 32 known bits that change on every turn; only the mixed wires hold secrets.
constexpr int kCounter = 1, kSeed = 2, kNumbers = 4, kScratch = 12, kCounterBits = 24, kNoise = 32;
constexpr int kPublic = 64, kMixed = 192, kArray = 320, kArguments = 448, kFrameSize = 520;
constexpr int kGlobals = 200;

struct Step {
  std::string_view table;
  int a, b;  // an earlier step, or one of the below
};
constexpr int kX = -1, kY = -2, kCarry = -3, kChoice = -4;

class Generator {
 public:
  Generator(u64 seed, bool may_fault) : random_(seed), may_fault_(may_fault) {}

  std::string program() && {
    line("(INITBASE :BASE {} )\n(LABEL :STR \"helper\" )", kGlobals);
    stir();
    statements(4, false);
    line("(RET :VALUE 0 )\n(LABEL :STR \"main\" )");
    constant(kSeed, below(1 << 30));
    input(kMixed + 32);
    input(kArray + below(64));
    line("(LABEL :STR \"again\" )");
    stir();
    statements(5 + below(25), true);

    constant(kNumbers, 1);
    three("ADD", kCounter, kCounter, kNumbers);
    line("(BITS :DEST ({}) :OP1 {} )", run_of(kCounterBits, 8), kCounter);
    gate(kScratch, kCounterBits + 5, kCounterBits + 5, "1100");
    line("(BRANCH :CND {} :TARG \"again\" )", kScratch);
    for (int first = kPublic; first < kArguments; first += 32) output(first);
    line("(RET :VALUE 0 )");
    return std::move(text_);
  }

 private:
  int below(int end) { return static_cast<int>(random_() % end); }
  bool one_in(int odds) { return below(odds) == 0; }
  int width() { return one_in(2) ? 32 : 1 + below(40); }

  template <typename... Args>
  void line(fmt::format_string<Args...> text, Args&&... args) {
    text_ += fmt::format(text, std::forward<Args>(args)...) + '\n';
  }
  static std::string run_of(int first, int count) {
    std::string list;
    for (int i = 0; i < count; ++i) list += fmt::format("{} ", first + i);
    return list;
  }
  void constant(int d, int value) { line("(CONST :DEST {} :OP1 {} )", d, value); }
  void three(std::string_view name, int d, int a, int b) {
    line("({} :DEST {} :OP1 {} :OP2 {} )", name, d, a, b);
  }
  void gate(int d, int a, int b, std::string_view table) {
    line("(GATE :DEST {} :OP1 {} :OP2 {} :TRUTH-TABLE #*{} )", d, a, b, table);
  }
  std::string_view any_table() {
    constexpr std::string_view kEveryTable = "0000100110101111000";
    return one_in(3) ? "0110" : kEveryTable.substr(below(16), 4);
  }

  // The first of `count` wires to read, or to write, in a public or a mixed statement.
  int source(int count) { return kNoise + below((mixed_ ? kArray : kMixed) - kNoise - count); }
  int target(int count) { return (mixed_ ? kMixed : kPublic) + below(128 - count); }

  void stir() {
    constant(kNumbers, 1664525);
    three("MUL", kSeed, kSeed, kNumbers);
    three("ADD", kSeed, kSeed, kNumbers);
    line("(BITS :DEST ({}) :OP1 {} )", run_of(kNoise, 32), kSeed);
  }

  void input(int first) {
    constant(kNumbers, below(100));
    line("(BITS :DEST ({}) :OP1 {} )", run_of(kArguments, 32), kNumbers);
    line("(CALL :NEWBASE {} :FNAME \"{}\" )", kArguments + 32, one_in(2) ? "alice" : "bob");
    three("COPY", first, kArguments + 32, 32);
  }

  void output(int first) {
    line("(CALL :NEWBASE {} :FNAME \"output_{}\" )", first + 32, one_in(2) ? "alice" : "bob");
  }

  void statements(int count, bool may_call) {
    for (int i = 0; i < count; ++i) {
      mixed_ = !one_in(3);
      const int kind = below(20);
      if (kind < 6) bit_loop();
      if (kind == 6 || kind == 7) loose_gates();
      if (kind == 8 || kind == 9) copy();
      if (kind >= 10 && kind < 14) indirect_copy();
      if (kind == 14 || kind == 15) arithmetic();
      if (kind == 16) sometimes();
      if (kind == 17) output(source(32));
      if (kind == 18 && may_call) {
        line("(CALL :NEWBASE {} :FNAME \"helper\" )", kFrameSize * (1 + below(3)));
      }
      if (kind == 19) constants();
    }
  }

  std::vector<Step> loop_body() {
    switch (below(6)) {
      case 0:
        return {{"0110", kX, kY},
                {"0110", kCarry, kX},
                {"0001", 0, 1},
                {"0110", 0, kCarry},
                {"0110", kX, 2}};
      case 1:
        return {{"1001", kX, kY},
                {"0001", kCarry, 0},
                {"1100", kX, kX},
                {"0001", 2, kY},
                {"0111", 1, 3}};
      case 2: return {{"0110", kX, kY}, {"0001", 0, kChoice}, {"0110", 1, kX}};
      default: break;
    }
    std::vector<Step> body;
    for (int i = 0, size = 1 + below(6); i < size; ++i) {
      body.push_back({any_table(), below(i + 4) - 4, below(i + 4) - 4});
    }
    return body;
  }

  // The last step's result is carried, and one step's is kept.
  void bit_loop() {
    const std::vector<Step> body = loop_body();
    const int turns = width(), kept = below(static_cast<int>(body.size()));
    const int x = source(turns), y = source(turns), choice = source(1), result = target(turns);
    const bool backward = one_in(8);
    const int carry = kScratch + 8;
    if (one_in(2)) {
      constant(carry, below(2));
    } else {
      three("COPY", carry, source(1), 1);
    }
    for (int turn = 0; turn < turns; ++turn) {
      const int outside[] = {x + (backward ? turns - 1 - turn : turn), y + turn, carry, choice};
      const auto wire = [&](int operand) {
        return operand < 0 ? outside[-operand - 1] : kScratch + operand;
      };
      for (size_t i = 0; i < body.size(); ++i) {
        gate(kScratch + static_cast<int>(i), wire(body[i].a), wire(body[i].b), body[i].table);
      }
      three("COPY", result + turn, kScratch + kept, 1);
      three("COPY", carry, kScratch + static_cast<int>(body.size()) - 1, 1);
    }
  }

  void loose_gates() {
    for (int i = below(12); i >= 0; --i) {
      const int a = source(1), b = one_in(6) ? a : source(1), d = target(1);
      gate(d, a, b, any_table());
    }
  }

  void copy() {
    const int count = width(), to = target(count);
    three("COPY", to, one_in(3) ? to - below(4) : source(count), count);
  }

  void constants() {
    const int count = width(), first = target(count);
    constant(kNumbers, one_in(2) ? below(2) - 1 : below(1 << 30));
    line("(BITS :DEST ({}) :OP1 {} )", run_of(first, count), kNumbers);
  }

  void indirect_copy() {
    const int places[] = {kArray, kArray + 8, kMixed + 16, 1};
    const int place = places[below(4)], count = width();
    constant(kNumbers + 1, place);
    if (place != 1) line("(MKPTR :DEST {} )", kNumbers + 1);
    if (!one_in(4)) {
      line("(JOIN :DEST {} :OP1 ({}) )", kNumbers + 2, run_of(kNoise + below(28), 1 + below(2)));
      constant(kNumbers + 3, may_fault_ && one_in(20) ? -100 : 1 + below(24));
      three("MUL", kNumbers + 2, kNumbers + 2, kNumbers + 3);
      three("ADD", kNumbers + 1, kNumbers + 1, kNumbers + 2);
    }
    mixed_ = true;
    if (one_in(2)) return three("COPY-INDIR", target(count), kNumbers + 1, count);
    three("INDIR-COPY", kNumbers + 1, source(count), count);
  }

  void arithmetic() {
    constexpr std::string_view kNames[] = {"ADD", "SUB", "MUL"};
    mixed_ = may_fault_ && one_in(12);
    const int count = width();
    line("(JOIN :DEST {} :OP1 ({}) )", kNumbers + 4, run_of(source(count), count));
    const int other = one_in(2) ? kSeed : source(1);
    three(kNames[below(3)], kNumbers + 4, kNumbers + 4, other);
    line("(BITS :DEST ({}) :OP1 {} )", run_of(target(count), count), kNumbers + 4);
    // A number among the bits.
    const int digits = may_fault_ && one_in(6) ? 2 : 1, d = target(1);
    line("(JOIN :DEST {} :OP1 ({}) )", d, run_of(source(2), digits));
  }

  // Skipped on some turns, or on all of the first sixteen.
  void sometimes() {
    const int label = ++labels_, bit = one_in(2) ? kCounterBits + 4 : kNoise + below(32);
    gate(kScratch, bit, bit, "1100");
    line("(BRANCH :CND {} :TARG \"${}\" )", kScratch, label);
    mixed_ = true;
    if (one_in(4)) {
      line("(CLEAR :LOCALSIZE 1 )");
      constants();
    } else {
      input(may_fault_ && one_in(3) ? kPublic : target(32));
    }
    line("(LABEL :STR \"${}\" )", label);
  }

  std::mt19937_64 random_;
  bool may_fault_;
  bool mixed_ = false;
  int labels_ = 0;
  std::string text_;
};

}  // namespace

std::string random_pcf2(u64 seed, bool may_fault) { return Generator(seed, may_fault).program(); }

}  // namespace quintet::testing
