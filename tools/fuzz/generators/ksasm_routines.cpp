// Many routines and handlers, reached by calls, returns and computed jumps: what a compiler links
// together. In later rounds their code, constants, tables and return addresses change.
#include "tools/fuzz/generators/ksasm_writer.h"

namespace quintet::fuzz {
namespace {

class RoutinesGenerator : KsasmProgramWriter {
 public:
  RoutinesGenerator(Random& random, Size size)
      : KsasmProgramWriter(random, size),
        statements_(random,
                    {{&RoutinesGenerator::call_through_table, 4},
                     {&RoutinesGenerator::call_in_turn, 4},
                     {&RoutinesGenerator::run_threaded_code, 4},
                     {&RoutinesGenerator::recurse, 3},
                     {&RoutinesGenerator::wait_and_call, 2}},
                    70),
        count_(scaled(random.one_of({2, 3, 5, 8, 12}), 25)),
        stacked_(random.percent(50)),
        frame_(random.one_of({3, 8, 16, 24})) {}

  Draft generate() && {
    // The last stack wraps round the end of memory, and on into the code.
    const u32 stack = random_.percent(97) ? random_.one_of({0x9'0000U, 0xC0'0000U}) : 0xFF'FFC0;
    declare({":p24 sp: ", stack, " ip: 0 target: 0 :i32 n: 0 depth: 0 trail: 0"});
    leave_room_for_data();
    line({"start:"});
    begin_main_loop(random_.between(8, 30));
    for (u32 count = random_.between(1, 3); count > 0; --count) {
      (this->*statements_.choose(random_))();
      if (random_.percent(60)) in_some_rounds([&] { change_phase(); });
    }
    end_main_loop();
    for (u32 i = 0; has_routines_ && i < count_; ++i) write_routine(i);
    for (u32 i = 0; has_handlers_ && i < count_; ++i) write_handler(i);
    if (has_recursion_) write_recursion();
    return finish();
  }

 private:
  using Statement = void (RoutinesGenerator::*)();

  // Declares a list of addresses, and gives its label.
  std::string table(std::string_view prefix, u32 length, const std::string& last = {}) {
    std::string name = join({"L", new_label()});
    std::string entries;
    for (u32 i = 0; i < length; ++i) entries += join({" ", prefix, random_.below(count_)});
    declare({name, ": :p24", entries, " ", last});
    tables_.push_back({name, prefix, length});
    return name;
  }

  // Outer routines are at level 0, and the inner ones that they call at level 1.
  void call(const std::string& target, u32 level) {
    has_routines_ = true;
    if (!stacked_) return line({"call:p24 link", level, ", ", target});
    line({"add:p24 sp, $(", frame_, ")\ncall:p24 [sp], ", target, "\nsub:p24 sp, $(", frame_, ")"});
  }

  void call_through_table() {
    const u32 length = random_.between(1, 2 * count_);
    const u32 head = new_label();
    line({"copy:p24 ip, $(", table("outer", length), ")\ncopy:i32 n, $(", length, ")"});
    line({"L", head, ": copy:p24 target, [ip]\nadd:p24 ip, $(3)"});
    call("[target]", 0);
    line({"sub:i32 n, $(1)\nbpos:i32 n, L", head});
  }

  void call_in_turn() {
    for (u32 count = random_.between(1, count_); count > 0; --count) {
      call(join({"outer", random_.below(count_)}), 0);
    }
  }

  // Each loop gets hot on its own, beside a routine that is not worth compiling with it.
  void wait_and_call() {
    const u32 trips = random_.one_of({2, 2, 30, endless() ? 700 : 5});
    for (u32 count = random_.between(1, count_); count > 0; --count) {
      const u32 head = new_label();
      line({"copy:i32 n, $(", trips, ")\nL", head, ": sub:i32 n, $(1)\nbpos:i32 n, L", head});
      call("outer0", 0);
    }
  }

  void run_threaded_code() {
    has_handlers_ = true;
    const std::string after = join({"L", new_label()});
    line({"copy:p24 ip, $(", table("handler", random_.between(1, 3 * count_), after), ")"});
    dispatch();
    line({after, ":"});
  }

  void dispatch() { line({"copy:p24 target, [ip]\nadd:p24 ip, $(3)\njump:p24 _, [target]"}); }

  void recurse() {
    has_recursion_ = true;
    line(
        {"copy:i32 depth, round\nand:i32 depth, $(3)\nadd:i32 depth, $(", random_.skewed(60), ")"});
    call_recursion();
  }
  void call_recursion() {
    line({"add:p24 sp, $(32)\ncall:p24 [sp], recursion\nsub:p24 sp, $(32)"});
  }

  // Leaves a mark that depends on the order of the visits.
  void work(u32 mark) {
    if (random_.percent(70)) compute();
    line({"mul:i32 trail, $(33)\nadd:i32 trail, $(", mark, ")"});
    if (!random_.percent(25)) return;
    const u32 after = new_label();
    line({"copy:i32 scratch, trail\nand:i32 scratch, $(", random_.one_of({1, 6, 0xF0}), ")"});
    if (random_.percent(70)) {
      tied_line({"bpos:i32 scratch, L", after});
    } else {
      tied_line({"switch*2 scratch:i32, $(L", after, ", L", after, " - 8):p24"});
    }
    compute();
    line({"L", after, ":"});
  }

  void write_routine(u32 index) {
    leave_room_for_data();
    line({"outer", index, ":"});
    for (u32 count = index == 0 && endless() ? random_.skewed(2000) : 0; count > 0; --count)
      compute();
    work(index);
    const bool has_inner = index < 4 || random_.percent(30);
    if (random_.percent(40)) call(join({"inner", has_inner ? index : random_.below(4)}), 1);
    if (index + 1 < count_ && random_.percent(10)) {
      line({"jump:p24 _, outer", random_.between(index + 1, count_ - 1)});  // a tail call
    }
    leave(0);
    if (!has_inner) return;
    line({"inner", index, ":"});
    work(~index & 0xFFF);
    leave(1);
    if (index == 0) declare({":p24 link0: 0 link1: 0"});
  }

  void leave(u32 level) {
    if (stacked_) return line({"jump:p24 [sp]+0, [+0]"});
    line({"jump:p24 _, [link", level, "]"});
  }

  void write_handler(u32 index) {
    leave_room_for_data();
    line({"handler", index, ":"});
    work(index);
    if (has_routines_ && random_.percent(15)) call(join({"outer", random_.below(count_)}), 0);
    dispatch();
  }

  // A frame is the return address, the depth at 4, and two values.
  void write_recursion() {
    line({"recursion:"});
    line({"copy:p24 target, sp\nadd:p24 target, $(4)\ncopy:i32 [target], depth"});
    line({"sub:i32 depth, $(", random_.one_of({1, 1, 5}), ")\nbneg:i32 depth, unwind"});
    work(7);
    call_recursion();
    for (u32 count = random_.between(1, 3); count > 0; --count) {
      line({random_.one_of({"add", "copy", "xor"}), ":i32 [sp]+", random_.one_of({8, 12, 40}),
            ", +", random_.one_of({4, 8, 36, 40, 44})});
    }
    if (random_.percent(30)) {
      // Returns past the instruction after the call, which a return predictor does not expect.
      in_some_rounds(
          [&] { line({"add:p24 [sp], $(8)\nsub:p24 sp, $(32)\ncopy:p24 [sp]+0, +32"}); });
    }
    line({"unwind: jump:p24 [sp]+0, [+0]"});
  }

  void change_phase() {
    const std::string victim = has_handlers_   ? join({"handler", random_.below(count_)})
                               : has_routines_ ? join({"outer", random_.below(count_)})
                                               : "recursion";
    switch (random_.below(tables_.empty() ? 5 : 8)) {
      case 0:
      case 1: return patch(victim);
      case 2: return line({"add:u8 $[CONST + ", random_.below(100), "], $(1)"});
      case 3: return map_device(variable());
      case 4: return line({"copy:p24 target, $(", victim, ")\ncopy:u64 [target], $(0)"});
      default:
        const Table& changed = random_.pick(tables_);
        line({"copy:p24 $[", changed.label, " + ", 3 * random_.below(changed.length), "], $(",
              changed.prefix, random_.below(count_), ")"});
    }
  }

  struct Table {
    std::string label;
    std::string_view prefix;  // of the labels in it
    u32 length;
  };

  Menu<Statement> statements_;
  u32 count_;     // of routines, and of handlers
  bool stacked_;  // return addresses are on a stack, not in a cell for each level of call
  u32 frame_;     // in bytes
  std::vector<Table> tables_;
  bool has_routines_ = false;
  bool has_handlers_ = false;
  bool has_recursion_ = false;
};

}  // namespace

Draft generate_routines(Random& random, Size size) {
  return RoutinesGenerator(random, size).generate();
}

}  // namespace quintet::fuzz
