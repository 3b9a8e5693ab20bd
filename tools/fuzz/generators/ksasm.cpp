#include "tools/fuzz/generators/ksasm_writer.h"

namespace quintet::fuzz {
namespace {

// Short code starts at 0. All of it lies in a few pages, since each one touched costs a fault.
constexpr u32 kVariablesAt = 0x1000;
constexpr u32 kArrayAt = 0x1800;
constexpr u32 kArrayBytes = 0x200;
constexpr u32 kPointersAt = 0x1B00;
constexpr u32 kPointerCount = 3;
constexpr u32 kCountersAt = 0x1B20;
constexpr u32 kScratchAt = 0x1B60;
constexpr u32 kLinkAt = 0x1B70;
constexpr u32 kConstantsAt = 0x1C00;
constexpr u32 kLongCodeAt = 0x6000;

class KsasmGenerator : KsasmWriter {
 public:
  KsasmGenerator(Random& random, Size size)
      : KsasmWriter(random, size),
        statements_(random,
                    {{&KsasmGenerator::arithmetic, 40},
                     {&KsasmGenerator::move_pointer, 5},
                     {&KsasmGenerator::diamond, 6},
                     {&KsasmGenerator::loop, 3},
                     {&KsasmGenerator::call, 3},
                     {&KsasmGenerator::table_jump, 1},
                     {&KsasmGenerator::patch_code, 2},
                     {&KsasmGenerator::remap, 1},
                     {&KsasmGenerator::talk_to_host, 1}},
                    50),
        percent_indirect_(random.one_of({0, 10, 40})),
        percent_punned_(random.one_of({0, 0, 10, 40})),
        budget_(scaled(random.one_of({3, 6, 12, 24}))) {}

  Draft generate() && {
    declare_data();
    line({"@0"});
    if (size_ != Size::Small) tied_line({"jump:p24 _, ", kLongCodeAt, "\n@", kLongCodeAt});
    if (size_ != Size::Small && random_.percent(40)) map_each_byte();
    line({"again:"});
    loop();
    line({endless() ? "jump:p24 _, again" : "sleep:u64 _, $(-1)"});
    if (calls_) {
      in_routine_ = true;
      line({"routine:"});
      budget_ = 3;
      block(3);
      line({"jump:p24 _, [", kLinkAt, "]"});
    }
    return std::move(draft_);
  }

 private:
  using Statement = void (KsasmGenerator::*)();

  struct Variable {
    DataType type;
    unsigned width;
    u32 address;
  };

  void declare_data() {
    const u32 percent_wide = random_.one_of({0, 0, 40, 100});
    u32 next = kVariablesAt;
    for (u32 kinds = random_.between(1, 3); kinds > 0; --kinds) {
      const auto type =
          random_.percent(20) ? DataType::F64 : static_cast<DataType>(random_.below(8));
      const unsigned width =
          random_.percent(percent_wide) ? random_.one_of({2, 2, 3, 4, 4, 5, 7, 8, 8}) : 1;
      for (u32 count = random_.between(2, 4); count > 0; --count, next += width * size_of(type)) {
        variables_.push_back({type, width, next});
      }
    }
    if (random_.percent(8)) {
      Variable& last = variables_.back();
      last.address = ksasm::kMemoryBytes - last.width * size_of(last.type);
    }
    // Data at the top would make the image 16 MiB long, so a variable there starts at zero.
    for (const Variable& each : variables_) {
      if (each.address < kArrayAt) line({"@", each.address, " ", data(each.type, each.width)});
    }
    if (percent_indirect_ != 0)
      line({"@", kArrayAt, " ", data(variables_[0].type, 128 / size_of(variables_[0].type))});
    line({"@", kPointersAt, " :p24 ", kArrayAt, " ", kArrayAt + 8, " ", variables_[0].address});
    line({"@", kConstantsAt, " CONST:"});
  }

  u32 pointer() { return kPointersAt + 3 * random_.below(kPointerCount); }
  u32 counter() {
    return kCountersAt + 4 * (random_.below(std::max(loops_, 1U)) + (in_routine_ ? 8 : 0));
  }

  u32 address_like(const Variable& model) {
    if (random_.percent(percent_punned_)) {
      const u32 near = random_.pick(variables_).address;
      return (near + random_.one_of({0, 0, 1, 3, 4, 8, -1, -4})) & ksasm::kAddressMask;
    }
    for (;;) {
      const Variable& other = random_.pick(variables_);
      if (other.type == model.type && other.width == model.width) return other.address;
    }
  }

  std::string place(const Variable& model) {
    return random_.percent(percent_indirect_) ? join({"[", pointer(), "]"})
                                              : join({address_like(model)});
  }

  void block(u32 statements) {
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*statements_.choose(random_))();
    }
  }

  void arithmetic() {
    const Operation operation = operations_.choose(random_);
    const Variable a = random_.pick(variables_);
    const Variable b = random_.percent(25) ? random_.pick(variables_) : a;
    const unsigned width =
        random_.percent(percent_punned_) ? random_.between(1, 8) : std::min(a.width, b.width);
    const std::string head = join({mnemonic(operation), "*", width, " "});
    const std::string type_a = join({":", name_of(a.type), ", "});
    const std::string type_b = join({":", name_of(b.type)});

    if (random_.percent(percent_indirect_ / 3)) {
      line({head, "[", pointer(), "]+", random_.below(4) * size_of(a.type), type_a, "+",
            random_.below(4) * 8, type_b});
    } else if (random_.percent(3)) {
      // Constants are ordinary memory, and others may share this one.
      line({head, "$(", random_.between(1, 3), ")", type_a, place(b), type_b});
    } else if (random_.percent(12) && width == 1) {
      line({head, place(a), type_a, counter(), ":i32"});
    } else if ((divides(operation) || takes_lane_numbers(operation)) &&
               random_.percent(size_ == Size::Small ? 60 : 97)) {
      line({head, place(a), type_a, constant_for(operation, b.type, width), type_b});
    } else {
      line({head, place(a), type_a, random_.percent(30) ? constant(b.type, width) : place(b),
            type_b});
    }
  }

  void move_pointer() {
    const u32 cell = pointer();
    if (random_.percent(30))
      return line({random_.one_of({"add", "add", "sub"}), ":p24 ", cell, ", $(",
                   random_.one_of({1, 2, 4, 8, 8, 64}), ")"});
    const u32 base = random_.percent(55)
                         ? kArrayAt
                         : random_.one_of({kVariablesAt, kVariablesAt, kVariablesAt - 16,
                                           kConstantsAt, kPointersAt, ksasm::kMemoryBytes - 24});
    line({"copy ", cell, ":p24, ",
          random_.percent(60) ? counter() : random_.pick(variables_).address, ":u8"});
    tied_line({"and:p24 ", cell, ", $(", random_.one_of({3, 7, 24, 31, 120}), ")"});
    tied_line({"add:p24 ", cell, ", $(", base, ")"});
  }

  void loop() {
    constexpr u32 kDeepest = 4;
    if (loops_ == kDeepest) return arithmetic();
    const u32 head = new_label();
    const u32 cell = kCountersAt + 4 * (loops_ + (in_routine_ ? 8 : 0));
    line({"copy:i32 ", cell, ", $(", trips(loops_ + in_routine_), ")"});
    line({"L", head, ":"});
    block(loops_++ == 0 ? budget_ : random_.between(1, 4));
    --loops_;
    line({"sub:i32 ", cell, ", $(1)"});
    line({"bpos:i32 ", cell, ", L", head});
  }

  // Data lies between real programs' instructions, and leaves them unaligned.
  void jump_over_data(u32 label) {
    line({"jump:p24 _, L", label});
    if (random_.percent(40)) tied_line({":u8 0*", random_.between(1, 7)});
  }

  void diamond() {
    const u32 otherwise = new_label();
    const u32 after = new_label();
    if (random_.percent(50)) {
      const Variable tested = random_.pick(variables_);
      line({random_.one_of({"bzero:", "bpos:", "bneg:"}), name_of(tested.type), " ", place(tested),
            ", L", otherwise});
    } else {
      select(random_.one_of({1, 2, 3}));
      line({"bzero:u8 ", kScratchAt, ", L", otherwise});
    }
    block(random_.between(1, 3));
    if (random_.percent(60)) jump_over_data(after);
    line({"L", otherwise, ":"});
    block(random_.below(3));
    line({"L", after, ":"});
  }

  // Puts some bits of a changing value in the scratch cell.
  void select(u32 mask) {
    line({"copy:u8 ", kScratchAt, ", ",
          random_.percent(60) ? counter() : random_.pick(variables_).address});
    line({"and:u8 ", kScratchAt, ", $(", mask, ")"});
  }

  void call() {
    if (in_routine_) return arithmetic();
    calls_ = true;
    line({"call:p24 ", kLinkAt, ", routine"});
  }

  void table_jump() {
    const u32 first = std::exchange(labels_, labels_ + 4);
    select(3);
    line({"switch*3 ", kScratchAt, ":u8, $(L", first, ", L", first + 1, ", L", first + 2, "):p24"});
    for (u32 way = 0; way < 3; ++way) {
      line({"L", first + way, ":"});
      block(1);
      if (random_.percent(50)) jump_over_data(first + 3);
    }
    line({"L", first + 3, ":"});
  }

  // Emits `action` to run on every trip, or only once in a while.
  template <typename Action>
  void now_and_then(Action action) {
    const u32 after = new_label();
    if (random_.percent(70)) {
      line({"copy:u8 ", kScratchAt, ", ", kCountersAt, "\nand:u8 ", kScratchAt, ", $(",
            random_.one_of({7, 15}), ")\nbpos:u8 ", kScratchAt, ", L", after});
    }
    action();
    line({"L", after, ":"});
  }

  void patch_code() {
    const u32 victim = new_label();
    const auto emit_victim = [&] {
      line({"L", victim, ":"});
      arithmetic();
    };
    const bool victim_first = random_.percent(50);
    if (victim_first) emit_victim();
    now_and_then([&] {
      if (random_.percent(75)) return patch(join({"L", victim}));
      line({"copy:p24 ", pointer(), ", $(L", victim, ")"});
    });
    if (!victim_first) emit_victim();
  }

  void remap() {
    now_and_then([&] {
      const u32 address = random_.percent(60) ? random_.pick(variables_).address
                                              : kArrayAt + random_.below(kArrayBytes / 8);
      map_device(address);
    });
  }

  // An operand that lies across many mappings is the dearest kind of access.
  void map_each_byte() {
    line({"copy:p24*2 ", kScratchAt, ", $(", kVariablesAt, ", 1)\ncopy:i32 ", kCountersAt, ", $(",
          random_.between(1, 400), ")"});
    tied_line({"map: devmap:p24 ", kScratchAt, ", $(1, ", kTerminalOffset, ")\nadd:p24 ",
               kScratchAt, ", $(1)"});
    tied_line({"sub:i32 ", kCountersAt, ", $(1)\nbpos:i32 ", kCountersAt, ", map"});
  }

  void talk_to_host() {
    const Variable shown = random_.pick(variables_);
    switch (random_.below(3)) {
      case 0: return line({"sleep:u8 _, $(", random_.below(4), ")"});
      case 1: return line({"debugstr:p24 $(", shown.address, "), $(", random_.below(6), ")"});
      default:
        line({"debug:", name_of(shown.type), "*", shown.width, " ", place(shown), ", ",
              place(shown)});
    }
  }

  Menu<Statement> statements_;
  u32 percent_indirect_;
  u32 percent_punned_;
  u32 budget_;  // of statements
  std::vector<Variable> variables_;
  u32 loops_ = 0;
  bool calls_ = false;
  bool in_routine_ = false;
};

}  // namespace

Draft generate_ksasm(Random& random, Size size) { return KsasmGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
