#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {
namespace {

class PscGenerator : Writer {
 public:
  PscGenerator(Random& random, Size size)
      : Writer(random, size),
        statements_(random, {{&PscGenerator::arithmetic, 30},
                             {&PscGenerator::divide, 6},
                             {&PscGenerator::diamond, 6},
                             {&PscGenerator::loop, 3},
                             {&PscGenerator::fill, 3},
                             {&PscGenerator::copy, 5},
                             {&PscGenerator::interrupt, 2},
                             {&PscGenerator::stray_jump, 1}}),
        words_(random.percent(85) ? 0x100 : 0x10000),
        variables_(random.one_of({3, 6, 12, 30})),
        budget_(scaled(random.one_of({4, 8, 16, 40}))) {}

  Draft generate() && {
    if (words_ == 0x100) draft_.options.add("profile", "base");
    for (u32 i = 0; i < variables_; ++i) line({"MOVL ", hex(address_of(i)), ", ", literal()});
    line({"again:"});
    loop();
    if (endless()) line({"JCN F, 0000, again"});
    if (random_.percent(50)) line({"HLT"});
    return std::move(draft_);
  }

 private:
  using Statement = void (PscGenerator::*)();
  static constexpr u32 kCountersAt = 0x80;

  static std::string hex(u64 value) { return fmt::format("{:04X}", value & 0xFFFF); }
  std::string literal() { return hex(random_.integer(16)); }
  // They lie on both sides of the point where addresses wrap.
  u32 address_of(u32 variable) const { return (variable + words_ - 2) % words_; }
  std::string variable() { return hex(address_of(random_.below(variables_))); }
  std::string source() {
    if (loops_ != 0 && random_.percent(25)) return hex(kCountersAt + random_.below(loops_));
    return random_.percent(10) ? hex(random_.below(0x60)) : variable();
  }
  void place(u32 label) { line({"L", label, ":"}); }

  void block(u32 statements) {
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*statements_.choose(random_))();
    }
  }

  void arithmetic() {
    const char* stem = random_.one_of({"MOV", "ADD", "ADD", "SUB", "MUL"});
    if (random_.percent(12)) return line({random_.one_of({"INC ", "DEC "}), variable()});
    if (random_.percent(40)) return line({stem, "L ", variable(), ", ", literal()});
    line({stem, "R ", variable(), ", ", source()});
  }

  void divide() {
    const char* stem = random_.one_of({"DIV", "MOD"});
    if (random_.percent(30)) return line({stem, "R ", variable(), ", ", source()});
    line({stem, "L ", variable(), ", ",
          random_.percent(50) ? hex(random_.between(1, 300)) : literal()});
  }

  void loop() {
    const u32 head = new_label();
    const std::string counter = hex(kCountersAt + loops_);
    line({"MOVL ", counter, ", ", hex(trips(loops_))});
    place(head);
    block(loops_++ == 0 ? budget_ : random_.between(1, 5));
    --loops_;
    line({"DEC ", counter});
    line({"JCN 1, ", counter, ", L", head});
  }

  void diamond() {
    const u32 otherwise = new_label();
    const u32 after = new_label();
    const std::string test = variable();
    line({"MOVR ", test, ", ", source()});
    line({"MODL ", test, ", ", hex(random_.between(2, 5))});
    line({"JCN ", random_.one_of({"0", "0", "0", "1", "1", "1", "7"}), ", ", test, ", L",
          otherwise});
    block(random_.between(1, 3));
    if (random_.percent(60)) line({"JCN F, 0000, L", after});
    place(otherwise);
    block(random_.below(3));
    place(after);
  }

  void stray_jump() { line({"JCN 0, ", source(), ", L", random_.below(labels_)}); }

  void fill() {
    const u32 first = random_.percent(30) ? words_ - 1 - random_.skewed(60) : random_.skewed(0x50);
    const u32 last = std::min(first + random_.skewed(40), words_ - 1);
    line({"FILL ", hex(first + (first < last && random_.percent(5))), ", ", hex(last), ", ",
          literal()});
  }

  void copy() {
    const u32 count = random_.skewed(random_.percent(80) ? 20 : 40);
    const auto walk = [&] {
      const int step = random_.one_of({1, 1, 1, 1, 0, 2, -1});
      // Only the full profile can wrap round, and there a walk may go anywhere.
      if (words_ == 0x100)
        return std::pair{hex(random_.skewed(0x28) + (step < 0 ? count : 0)), hex(step)};
      return std::pair{hex(random_.skewed(0x40) - 4), random_.percent(3) ? hex(0x8001) : hex(step)};
    };
    const auto to = walk();
    const auto from = walk();
    line({"COPY ", to.first, ", ", from.first, ", ", to.second, ", ", from.second, ", ",
          hex(count)});
  }

  void interrupt() {
    const char* number = random_.one_of({"00", "01", "FF"});
    if (random_.percent(50))
      line({"INTM ", number, ", ", hex(random_.below(3)), ", ", hex(random_.below(6))});
    line({random_.percent(85) ? "INT " : "INTR ", number});
  }

  Menu<Statement> statements_;
  u32 words_;
  u32 variables_;
  u32 budget_;  // of statements
  u32 loops_ = 0;
};

}  // namespace

Draft generate_psc(Random& random, Size size) { return PscGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
