#include "frontends/pru/instruction.h"
#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {
namespace {

class PruGenerator : Writer {
 public:
  PruGenerator(Random& random, Size size)
      : Writer(random, size),
        statements_(random, {{&PruGenerator::arithmetic, 30},
                             {&PruGenerator::diamond, 8},
                             {&PruGenerator::loop, 3},
                             {&PruGenerator::call, 2},
                             {&PruGenerator::array_loop, 3},
                             {&PruGenerator::output, 5},
                             {&PruGenerator::wait, 2},
                             {&PruGenerator::tamper, 1}}),
        variables_(random.one_of({2, 4, 8, 20})),
        percent_elements_(random.one_of({0, 15, 40})),
        budget_(scaled(random.one_of({4, 8, 16, 30}), 4)) {}

  Draft generate() && {
    if (random_.percent(30))
      draft_.options.add("max-time-us", std::to_string(random_.skewed(400'000)));
    // Labels lie after the arrays, so that an array whose length is tampered with reaches them.
    line({"SET a[], ", kLength});
    for (u32 i = 0; i < variables_; ++i) initialise(join({"v", i}));
    line({"SET b[], ", kLength});
    line({"SCRIPT"});
    loop();
    line({endless() ? "GOTO 0" : "HALT"});
    for (u32 i = 0; i < routines_; ++i) {
      in_routine_ = true;
      line({"LBL routine", i});
      budget_ = 3;
      block(3);
      line({"GOTO back"});
    }
    line({"ENDSCRIPT"});
    for (u32 runs = random_.one_of({1, 1, 1, 2, 3}); runs > 0; --runs) {
      line({"RUN"});
      if (random_.percent(30)) arithmetic();
    }
    return std::move(draft_);
  }

 private:
  using Statement = void (PruGenerator::*)();
  static constexpr u32 kLength = 16;

  void initialise(const std::string& name) {
    const auto value = static_cast<u32>(random_.integer(32));
    if (value <= 0xFFFF) return line({"SET ", name, ", ", value});
    line(
        {"SET ", name, ", ", value >> 16, "\nBSL ", name, ", 16\nOR ", name, ", ", value & 0xFFFF});
  }

  std::string variable() { return join({"v", random_.below(variables_)}); }
  std::string changing() {
    return loops_ != 0 && random_.percent(50) ? join({"i", random_.below(loops_)}) : variable();
  }
  u32 constant() { return static_cast<u32>(random_.integer(16) & 0xFFFF); }

  // Emits the lines that keep an index in range, most of the time.
  std::string index() {
    if (loops_ > 1 && random_.percent(50)) return join({"i", loops_ - 1});
    if (random_.percent(4)) return changing();
    std::string name = join({"k", indices_++ % 3});
    line({"SET ", name, ", ", changing()});
    line({"AND ", name, ", ", random_.one_of({3, 7, 15, 15, 15, 15, 15, 31})});
    return name;
  }

  std::string place() {
    if (!random_.percent(percent_elements_)) return variable();
    return join({random_.one_of({"a[", "b["}),
                 random_.percent(25) ? join({random_.below(kLength)}) : index(), "]"});
  }

  std::string value() {
    if (random_.percent(30)) return join({constant()});
    if (random_.percent(5))
      return join({"DIO[", random_.percent(50) ? join({random_.below(4)}) : index(), "]"});
    return random_.percent(25) ? changing() : place();
  }

  void block(u32 statements) {
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*statements_.choose(random_))();
    }
  }

  void arithmetic() {
    const std::string_view verb = random_.percent(25) ? "SET" : random_.pick(pru::kArithmeticNames);
    const std::string x = place();
    std::string y = value();
    if ((verb == "DIV" || verb == "MOD") && random_.percent(85)) {
      line({"SET divisor, ", y, "\nOR divisor, 1"});
      y = random_.percent(50) ? "divisor" : join({1 + random_.skewed(0xFFFE)});
    }
    line({verb, " ", x, ", ", y});
  }

  void loop() {
    const u32 head = new_label();
    const std::string counter = join({in_routine_ ? "j" : "i", loops_});
    const u32 count = trips(loops_ + in_routine_);
    line({"SET ", counter, ", 0"});
    line({"LBL L", head});
    block(loops_++ == 0 ? budget_ : random_.between(1, 5));
    --loops_;
    line({"ADD ", counter, ", 1"});
    line({"IF (", counter, random_.one_of({" < ", " != ", " <= "}), count, ") GOTO L", head});
  }

  // Its last trips may pass the end of an array.
  void array_loop() {
    const u32 head = new_label();
    const u32 shift = random_.below(3);
    line({"SET e, ", random_.below(2), "\nSET f, ", shift});
    line({"LBL L", head});
    for (u32 count = random_.between(1, 2); count > 0; --count) {
      line({random_.one_of({"SET", "SET", "ADD", "MUL", "AND"}), random_.one_of({" a[", " b["}),
            random_.one_of({"e", "f"}), "], ",
            random_.one_of({"a[e]", "b[f]", "a[f]", "e", "v0", "7"})});
    }
    line({"ADD e, 1\nADD f, 1"});
    line({"IF (e < ", random_.percent(5) ? "i0" : join({random_.between(2, kLength - shift)}),
          ") GOTO L", head});
  }

  void diamond() {
    const u32 otherwise = new_label();
    const u32 after = new_label();
    line({"IF (", value(), " ", random_.pick(pru::kRelationNames), " ", value(), ") GOTO L",
          otherwise});
    block(random_.between(1, 3));
    if (random_.percent(60)) line({"GOTO L", after});
    line({"LBL L", otherwise});
    block(random_.below(3));
    line({"LBL L", after});
  }

  void call() {
    if (in_routine_) return arithmetic();
    const u32 routine = random_.below(routines_ + 1);
    if (routine == routines_) ++routines_;
    const u32 back = new_label();
    line({"SET back, L", back});
    line({"GOTO routine", routine});
    line({"LBL L", back});
  }

  void output() {
    if (random_.percent(40)) return line({"GET ", value()});
    line({"SET ", random_.percent(60) ? "DIO" : random_.pick(pru::kDeviceNames), "[",
          random_.percent(60) ? join({random_.below(4)}) : index(), "], ", place()});
  }

  void wait() {
    if (random_.percent(50))
      return line({"WAIT ", random_.below(5), random_.one_of({"", ".25", ".007"})});
    line({"WAIT ", random_.percent(80) ? index() : place()});
  }

  // Late in a loop, changes what compiled code has taken for granted.
  void tamper() {
    const u32 after = new_label();
    line({"IF (i0 != ", random_.between(2, 30), ") GOTO L", after});
    switch (random_.below(5)) {
      case 0: line({"SET L", random_.below(labels_), ", L", random_.below(labels_)}); break;
      case 1: line({"ADD L", random_.below(labels_), ", 1"}); break;
      case 2: line({"SET @0, ", random_.one_of({0, 4, 40, 1000})}); break;
      case 3:
        line({"SET @0, 200\nSET far, ", random_.between(kLength, 70), "\nSET a[far], ", value()});
        break;
      default: line({"GOTO ", random_.below(3)});
    }
    line({"LBL L", after});
  }

  Menu<Statement> statements_;
  u32 variables_;
  u32 percent_elements_;
  u32 budget_;  // of statements
  u32 loops_ = 0;
  u32 indices_ = 0;
  u32 routines_ = 0;
  bool in_routine_ = false;
};

}  // namespace

Draft generate_pru(Random& random, Size size) { return PruGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
