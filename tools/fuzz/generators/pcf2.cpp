#include <array>

#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {
namespace {

// Every frame is laid out alike, so that what a wire may hold is known without running anything.
struct Zone {
  u32 first, size;
};
constexpr Zone kKnownBits{4, 64};
constexpr Zone kAnyBits{68, 128};  // known at first, and secret once an input has reached them
constexpr Zone kNumbers{200, 12};
constexpr u32 kPointer = 215;
constexpr u32 kScratchWires = 216;
constexpr u32 kCarries = 220;   // three wires
constexpr u32 kCounters = 230;  // each is a number and nine bits
constexpr u32 kInputBase = 332;
constexpr u32 kFrameSize = 400;

class Pcf2Generator : Writer {
 public:
  Pcf2Generator(Random& random, Size size)
      : Writer(random, size),
        statements_(random, {{&Pcf2Generator::secret_gates, 20},
                             {&Pcf2Generator::known_gates, 8},
                             {&Pcf2Generator::adder, 3},
                             {&Pcf2Generator::ripple, 4},
                             {&Pcf2Generator::numbers, 6},
                             {&Pcf2Generator::copy, 6},
                             {&Pcf2Generator::indirect_copy, 5},
                             {&Pcf2Generator::input, 1},
                             {&Pcf2Generator::output, 2},
                             {&Pcf2Generator::diamond, 3},
                             {&Pcf2Generator::loop, 2},
                             {&Pcf2Generator::call, 2},
                             {&Pcf2Generator::late_change, 2}}),
        spread_(random.one_of({6, 16, 64, 128})),
        longest_run_(random.one_of({3, 8, 8, 40})),
        budget_(scaled(random.one_of({2, 4, 8, 16}), 6)) {}

  Draft generate() && {
    for (const char* party : {"alice", "bob"}) {
      const u64 high = random_.bits();
      draft_.options.add(party, fmt::format("{:x}{:016x}", high, random_.bits()));
    }
    line({"(INITBASE :BASE ", random_.one_of({1, 1, 30}), " )\n(LABEL :STR \"main\" )"});
    prologue();
    for (u32 inputs = random_.one_of({0, 1, 2, 2, 4}); inputs > 0; --inputs) input();
    const u32 again = new_label();
    place(again);
    loop();
    if (endless()) {
      if (random_.percent(40)) wide_copies();
      constant(kScratchWires, 1);
      branch(kScratchWires, again);
    }
    for (u32 first = 0; first < spread_; first += 32) output_word(kAnyBits.first + first, "bob");
    line({"(RET :VALUE 0 )"});
    if (calls_) {
      in_function_ = true;
      line({"(LABEL :STR \"f\" )"});
      if (random_.percent(50))
        line({"(CLEAR :LOCALSIZE ", random_.skewed(kAnyBits.first + 8), " )"});
      budget_ = 4;
      block(random_.between(1, 4));
      line({"(RET :VALUE 0 )"});
    }
    return std::move(draft_);
  }

 private:
  using Statement = void (Pcf2Generator::*)();

  // The first of `width` wires. A small spread makes instructions depend on one another.
  u32 in(Zone zone, u32 width = 1) {
    return zone.first + random_.below(std::max(std::min(spread_, zone.size - width + 1), 1U));
  }
  u32 known_bit() {
    return loops_ != 0 && random_.percent(25) ? counter_bit(random_.below(loops_)) : in(kKnownBits);
  }
  u32 counter_bit(u32 loop) { return kCounters + 10 * loop + 1 + random_.below(4); }
  u32 any_bit() { return random_.percent(15) ? known_bit() : in(kAnyBits); }
  u32 number() {
    return loops_ != 0 && random_.percent(30) ? kCounters + 10 * random_.below(loops_)
                                              : in(kNumbers);
  }

  static std::string wires(u32 first, u32 count) {
    std::string list = "(";
    for (u32 i = 0; i < count; ++i)
      list.append(std::to_string(first + i)).push_back(i + 1 < count ? ' ' : ')');
    return list;
  }

  void three(const char* opcode, std::array<u32, 3> fields) {
    line({"(", opcode, " :DEST ", fields[0], " :OP1 ", fields[1], " :OP2 ", fields[2], " )"});
  }
  void gate(std::array<u32, 3> wires, std::string_view table) {
    line({"(GATE :DEST ", wires[0], " :OP1 ", wires[1], " :OP2 ", wires[2], " :TRUTH-TABLE #*",
          table, " )"});
  }
  void constant(u32 wire, u32 value) { line({"(CONST :DEST ", wire, " :OP1 ", value, " )"}); }
  void split(u32 first, u32 count, u32 source) {
    line({"(BITS :DEST ", wires(first, count), " :OP1 ", source, " )"});
  }
  void place(u32 label) { line({"(LABEL :STR \"$", label, "\" )"}); }
  void branch(u32 condition, u32 label) {
    line({"(BRANCH :CND ", condition, " :TARG \"$", label, "\" )"});
  }

  std::string table() {
    if (random_.percent(70))
      return random_.one_of({"0110", "0110", "0001", "0001", "1001", "0111", "1100"});
    return fmt::format("{:04b}", random_.below(16));
  }

  void prologue() {
    for (u32 i = 0; i < 3; ++i) constant(kNumbers.first + i, static_cast<u32>(random_.integer(32)));
    split(kKnownBits.first, std::min(spread_, 32U), kNumbers.first);
  }

  void block(u32 statements) {
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*statements_.choose(random_))();
    }
  }

  void secret_gates() {
    for (u32 count = random_.between(1, longest_run_); count > 0; --count) {
      const std::array wires{in(kAnyBits), any_bit(), any_bit()};
      gate(wires, table());
    }
  }

  void known_gates() {
    for (u32 count = random_.between(1, longest_run_); count > 0; --count) {
      const std::array wires{in(kKnownBits), known_bit(), known_bit()};
      gate(wires, table());
    }
  }

  // Real programs are mostly ripple-carry arithmetic, much of it on known bits.
  void adder() {
    const Zone zone = random_.percent(50) ? kKnownBits : kAnyBits;
    const u32 width = random_.between(2, std::min(longest_run_, 12U));
    const auto [sum, a, b] = std::array{in(zone, width), in(zone, width),
                                        in(random_.percent(30) ? kKnownBits : zone, width)};
    constant(kCarries, random_.below(2));
    for (u32 i = 0; i < width; ++i) {
      gate({kCarries + 1, a + i, kCarries}, "0110");
      gate({kCarries + 2, b + i, kCarries}, "0110");
      gate({sum + i, kCarries + 1, b + i}, "0110");
      gate({kCarries + 1, kCarries + 1, kCarries + 2}, "0001");
      gate({kCarries, kCarries, kCarries + 1}, "0110");
    }
  }

  // Any few gates, repeated along words with a carry between the turns.
  void ripple() {
    const Zone zone = random_.percent(70) ? kKnownBits : kAnyBits;
    const u32 turns = random_.percent(15) ? random_.between(15, 36) : random_.between(3, 9);
    const std::array words{in(zone, turns), in(zone, turns), in(zone, turns)};
    // Three of the places are words that each turn moves along, and three are the carries.
    const auto wire = [&](u32 place, u32 turn) {
      return place < 3 ? words[place] + turn : kCarries + place - 3;
    };
    std::vector<std::pair<std::array<u32, 3>, std::string>> body;
    for (u32 count = random_.between(1, 4), temporaries = 0; count > 0; --count) {
      const u32 a = random_.below(4 + temporaries);
      const u32 b = random_.below(4 + temporaries);
      const u32 result = count == 1                               ? 3
                         : temporaries < 2 && random_.percent(65) ? 4 + temporaries++
                                                                  : 0;
      body.emplace_back(std::array{result, a, b}, table());
    }
    three("COPY", {kCarries, known_bit(), 1});
    for (u32 turn = 0; turn < turns; ++turn) {
      for (const auto& [places, truth] : body) {
        gate({wire(places[0], turn), wire(places[1], turn), wire(places[2], turn)}, truth);
      }
    }
    three("COPY", {in(zone), kCarries, 1});
  }

  void numbers() {
    const u32 width = random_.one_of({1, 3, 8, 32, 32, 33});
    switch (random_.below(6)) {
      case 0: {
        const u32 wire = in(kNumbers);
        return constant(wire, static_cast<u32>(random_.integer(32)));
      }
      case 1: {
        const u32 first = in(random_.percent(75) ? kKnownBits : kAnyBits, width);
        return split(first, width, number());
      }
      case 2:
        return line(
            {"(JOIN :DEST ", in(kNumbers), " :OP1 ", wires(in(kKnownBits, width), width), " )"});
      default: {
        const char* opcode = random_.one_of({"ADD", "ADD", "SUB", "MUL"});
        three(opcode, {in(kNumbers), number(), random_.percent(15) ? known_bit() : number()});
      }
    }
  }

  // A width and two places between which a copy keeps every zone's promise.
  std::array<u32, 3> copy_plan() {
    const u32 roll = random_.below(10);
    const Zone to = roll < 6 ? kAnyBits : roll < 9 ? kKnownBits : kNumbers;
    const Zone from = random_.percent(20) ? kKnownBits : to;
    const u32 width = std::min(random_.one_of({1U, 1U, 32U, 32U, random_.below(40)}), to.size / 2);
    // Computed pointers add up to 3.
    return {in(to, width + 3), in(from, width + 3), width};
  }

  void copy() { three("COPY", copy_plan()); }

  // Few instructions, but many wires to compile.
  void wide_copies() {
    const u32 width = random_.one_of({32, 256, 4096});
    for (u32 count = 1 + random_.skewed(20000); count > 0; --count) {
      const u32 first = 5000 + 2 * width * (count % 100);
      three("COPY", {first, first + width, width});
    }
  }

  void point_at(u32 wire) {
    constant(kPointer, wire);
    if (random_.percent(40)) {
      line({"(JOIN :DEST ", kScratchWires, " :OP1 (", known_bit(), " ", known_bit(), ") )"});
      three("ADD", {kPointer, kPointer, kScratchWires});
    }
    line({"(MKPTR :DEST ", kPointer, " )"});
  }

  void indirect_copy() {
    const auto [to, from, width] = copy_plan();
    if (random_.percent(15)) {
      // Frame wire 0 points at absolute wire 0, where the translator keeps a condition.
      return random_.percent(50) ? three("INDIR-COPY", {0, any_bit(), 1})
                                 : three("COPY-INDIR", {in(kAnyBits), 0, 1});
    }
    const bool reads = random_.percent(50);
    point_at(reads ? from : to);
    if (random_.percent(20)) secret_gates();
    reads ? three("COPY-INDIR", {to, kPointer, width})
          : three("INDIR-COPY", {kPointer, from, width});
  }

  void input() {
    constant(kScratchWires, random_.below(130));
    split(kInputBase - 32, 32, kScratchWires);
    if (loops_ != 0 && random_.percent(50)) three("COPY", {kInputBase - 32, kCounters + 1, 6});
    line({"(CALL :NEWBASE ", kInputBase, " :FNAME \"", random_.one_of({"alice", "bob"}), "\" )"});
    const u32 width = random_.percent(70) ? 32 : random_.between(1, 8);
    three("COPY", {random_.percent(50) ? kAnyBits.first : in(kAnyBits, width), kInputBase, width});
  }

  void output_word(u32 first, const char* party) {
    line({"(CALL :NEWBASE ", first + 32, " :FNAME \"output_", party, "\" )"});
  }

  void output() {
    const u32 first = in(random_.percent(85) ? kAnyBits : kKnownBits, 32);
    output_word(first, random_.one_of({"alice", "bob"}));
  }

  void loop() {
    constexpr u32 kDeepest = 3;
    if (loops_ == kDeepest) return secret_gates();
    // The counter rises to 0, where its ninth bit clears.
    const u32 counter = kCounters + 10 * loops_;
    const u32 head = new_label();
    constant(counter, -trips(loops_ + in_function_));
    place(head);
    block(loops_++ == 0 ? budget_ : random_.between(1, 3));
    --loops_;
    constant(kScratchWires, 1);
    three("ADD", {counter, counter, kScratchWires});
    split(counter + 1, 9, counter);
    branch(counter + 9, head);
  }

  void diamond() {
    const u32 after = new_label();
    branch(known_bit(), after);
    block(random_.between(1, 3));
    place(after);
  }

  // The same code runs at more than one base.
  void call() {
    if (in_function_) return copy();
    calls_ = true;
    const u32 base = kFrameSize * random_.between(1, 2);
    three("COPY", {base + kAnyBits.first, in(kAnyBits, 32), 32});
    if (random_.percent(50)) three("COPY", {base + kKnownBits.first, kKnownBits.first, 16});
    line({"(CALL :NEWBASE ", base, " :FNAME \"f\" )"});
    three("COPY", {in(kAnyBits, 32), base + kAnyBits.first, 32});
  }

  // Once in 16 trips, wires change their kind, now and then to one that the code cannot take.
  void late_change() {
    const u32 after = new_label();
    gate({kScratchWires, kCounters + 1, kCounters + 2}, "0111");
    gate({kScratchWires, kScratchWires, kCounters + 3}, "0111");
    gate({kScratchWires, kScratchWires, kCounters + 4}, "0111");
    branch(kScratchWires, after);
    switch (random_.below(10)) {
      case 0:
        three("COPY", {in(random_.percent(50) ? kKnownBits : kNumbers), in(kAnyBits), 1});
        break;
      case 1: constant(any_bit(), 2); break;
      case 2: constant(0, random_.one_of({1U, kAnyBits.first, 0xFFFFFFF0U})); break;
      case 3:
      case 4: three("COPY", {in(kAnyBits, 8), in(kKnownBits, 8), 8}); break;
      default: input();
    }
    place(after);
  }

  Menu<Statement> statements_;
  u32 spread_;
  u32 longest_run_;  // of gates
  u32 budget_;       // of statements
  u32 loops_ = 0;
  bool calls_ = false;
  bool in_function_ = false;
};

}  // namespace

Draft generate_pcf2(Random& random, Size size) { return Pcf2Generator(random, size).generate(); }

}  // namespace quintet::fuzz
