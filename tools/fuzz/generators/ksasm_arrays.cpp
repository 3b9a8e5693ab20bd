// Counted loops over arrays: what a compiler checks once, unrolls and vectorises. Their ranges
// overlap, and in later rounds they run into variables, code, devices or the end of memory.
#include "tools/fuzz/generators/ksasm_writer.h"

namespace quintet::fuzz {
namespace {

class ArraysGenerator : KsasmProgramWriter {
 public:
  ArraysGenerator(Random& random, Size size)
      : KsasmProgramWriter(random, size),
        statements_(random,
                    {{&ArraysGenerator::update, 10},
                     {&ArraysGenerator::transform, 10},
                     {&ArraysGenerator::fill, 6},
                     {&ArraysGenerator::move, 4},
                     {&ArraysGenerator::accumulate, 4},
                     {&ArraysGenerator::tally, 4},
                     {&ArraysGenerator::shift_bits, 3},
                     {&ArraysGenerator::use_fields, 2},
                     {&ArraysGenerator::scalar_work, 2},
                     {&ArraysGenerator::divide, 1},
                     {&ArraysGenerator::conditional, 2},
                     {&ArraysGenerator::look_up, 1}},
                    40),
        heap_(random.one_of({0x3000U, 0x3000U, 0x1'0000U, 0x7F'FC00U, 0xFF'8000U})),
        longest_(random.one_of({12, 40, 40, 150})) {
    if (random.percent(45)) keep_to_what_vectorises();
    if (size != Size::Small) heap_ = std::max(heap_, 0x10'0000U);
  }

  Draft generate() && {
    declare({":p24 p0: 0 p1: 0 p2: 0 at: 0"});
    declare({":i64 n: 0 total: 0*16"});
    leave_room_for_data();
    line({"start:"});
    if (random_.percent(85)) scatter_noise();
    begin_main_loop(random_.between(3, 9));
    const u32 loops = scaled(random_.one_of({1, 1, 2, 3}), 5);
    for (loop_ = 0; loop_ < loops; ++loop_) counted_loop();
    end_main_loop();
    return finish();
  }

 private:
  using Statement = void (ArraysGenerator::*)();
  static constexpr u32 kStreams = 3;

  // How a loop knows that it is over.
  enum class Exit : u8 { CountDown, CountUp, EndPointer, TestFirst };

  struct Stream {
    Shape shape;
    i32 stride;
    u32 start;
  };

  // A compiler runs trips side by side only in long loops of simple work on single elements.
  void keep_to_what_vectorises() {
    using enum ksasm::Operation;
    operations_ = {
        random_,
        {{Add, 2}, {Subtract, 1}, {Multiply, 1}, {BitXor, 1}, {Max, 1}, {Min, 1}, {ShiftRight, 1}}};
    usual_shape_ = {random_.one_of({DataType::U8, DataType::I16, DataType::I32, DataType::I32,
                                    DataType::U64, DataType::F64}),
                    1};
    longest_ = random_.one_of({150, 150, 600});
    percent_downward_ = 35;
  }

  void scatter_noise() {
    const Shape shape{usual_shape_.type, 8};
    const u32 head = new_label();
    line({"copy:p24 at, $(", heap_, ")\ncopy:i32 n, $(", 1 + longest_ * usual_shape_.width / 3,
          ")"});
    line({"L", head, ": rand", shape.suffix(), "[at], $(", random_.one_of({-100, 250, -30000}),
          ")"});
    tied_line({"add:p24 at, $(", shape.size(), ")\nsub:i32 n, $(1)\nbpos:i32 n, L", head});
  }

  Stream draw_stream(u32 index, u32 trips) {
    Shape shape = any_shape();
    if (index > 0) shape.width = streams_[0].shape.width;
    const auto size = static_cast<i32>(shape.size());
    i32 stride = random_.percent(75) ? size : random_.one_of({-size, -size, 2 * size, 0, 1});
    if (index == 0 ? random_.percent(percent_downward_)
                   : streams_[0].stride < 0 && random_.percent(85))
      stride = -size;
    u32 start = heap_ + index * trips * shape.size() + (stride < 0 ? trips * shape.size() : 0);
    if (index > 0 && random_.percent(35)) {
      const i32 distance = static_cast<i32>(random_.skewed(40)) * random_.one_of({1, -1});
      start = streams_[0].start + distance * (random_.percent(80) ? size : 1);
    }
    return {shape, stride, start};
  }

  std::string own(std::string_view name) const { return join({name, loop_}); }

  void counted_loop() {
    const u32 trips = random_.between(1, longest_);
    streams_.clear();
    for (u32 i = 0, count = random_.between(1, kStreams); i < count; ++i) {
      streams_.push_back(draw_stream(i, trips));
    }
    std::string starts;
    for (const Stream& stream : streams_) starts += join({" ", stream.start & ksasm::kAddressMask});
    declare({own("starts"), ": :p24", starts, " ", own("trips"), ": :i64 ", trips});
    for (u32 changes = random_.one_of({0, 1, 1, 2}); changes > 0; --changes) {
      in_some_rounds([&] { change_phase(trips); });
    }

    Exit exit = static_cast<Exit>(random_.percent(40) ? 0 : random_.below(4));
    if (exit == Exit::EndPointer && streams_[0].stride <= 0) exit = Exit::CountDown;
    counter_ = random_.one_of({"i32", "i32", "i32", "i16", "i64", "u8", "p24", "u64"});
    indexed_ = exit == Exit::CountUp && random_.percent(50);
    line({"copy:p24*", streams_.size(), " p0, ", own("starts")});
    enter_loop(exit, random_.percent(60) ? own("trips") : join({"$(", trips, ")"}));
    const bool steps_first = random_.percent(15);
    if (steps_first) step_pointers();
    for (u32 count = random_.one_of({1, 1, 1, 2, 2, 4}); count > 0; --count) statement();
    if (!steps_first) step_pointers();
    leave_loop(exit);
    line({own("done"), ":"});
    if (random_.percent(50)) line({"add total:i64, p0:p24\nadd:i64 total, n"});
  }

  void enter_loop(Exit exit, const std::string& trips) {
    if (exit == Exit::CountUp) {
      line({"copy:i64 n, $(0)"});
    } else if (exit == Exit::EndPointer) {
      line({"copy:i64 n, ", trips, "\nmul:i64 n, $(", streams_[0].stride, ")\nadd n:i64, p0:p24"});
    } else {
      line({"copy:i64 n, ", trips});
    }
    line({own("head"), ":"});
    if (exit == Exit::TestFirst) line({"bzero:", counter_, " n, ", own("done")});
  }

  void leave_loop(Exit exit) {
    const std::string head = own("head");
    switch (exit) {
      case Exit::CountDown:
        line({"sub:", counter_, " n, $(", counter_[0] == 'i' ? random_.one_of({1, 1, 1, 2, 3}) : 1,
              ")"});
        return line({"bpos:", counter_, " n, ", head});
      case Exit::CountUp:
        line({"add:i32 n, $(1)"});
        return line(
            {"copy:i32 scratch, n\nsub:i32 scratch, ", own("trips"), "\nbneg:i32 scratch, ", head});
      case Exit::EndPointer:
        return line({"copy scratch:i32, p0:p24\nsub:i32 scratch, n\nbneg:i32 scratch, ", head});
      case Exit::TestFirst: line({"sub:", counter_, " n, $(1)\njump:p24 _, ", head});
    }
  }

  void step_pointers() {
    if (!indexed_ && random_.percent(40)) {
      std::string strides;
      for (const Stream& stream : streams_)
        strides += join({strides.empty() ? "" : ", ", stream.stride});
      return line({"add:p24*", streams_.size(), " p0, $(", strides, ")"});
    }
    for (u32 i = 0; i < streams_.size(); ++i) {
      if (!indexed_) {
        line({"add:p24 p", i, ", $(", streams_[i].stride, ")"});
        continue;
      }
      line({"copy p", i, ":p24, n:i32\nmul:p24 p", i, ", $(", streams_[i].stride, ")"});
      tied_line({"add:p24 p", i, ", $[", own("starts"), " + ", 3 * i, "]"});
    }
  }

  // Takes away something that held while the loop was profiled and compiled.
  void change_phase(u32 trips) {
    const u32 index = random_.below(streams_.size());
    const Stream& stream = streams_[index];
    const i32 midway = stream.stride * static_cast<i32>(random_.below(trips));
    const auto start_at = [&](const Word& place) {
      line({"copy:p24 $[", own("starts"), " + ", 3 * index, "], $(", place, ")"});
    };
    const auto reach = [&](const Word& place) { start_at(join({place, " - (", midway, ")"})); };
    const u32 element = (stream.start + midway) & ksasm::kAddressMask;
    switch (random_.below(12)) {
      case 0:
      case 1: return reach(streams_[0].start + random_.skewed(64));
      case 2: return reach(random_.one_of({"v0", "v1", "n", "p0", "total", "CONST"}));
      case 3: return reach(own(random_.one_of({"head", "done", "trips"})));
      case 4: return reach(random_.below(3));  // round the end of memory
      case 5: return start_at(random_.between(0x20'0000, 0xF0'0000));
      case 6:
      case 7:
        return line({"copy:i64 ", own("trips"), ", $(",
                     random_.one_of({0U, 1U, 2U, trips + 1, 2 * trips, 300U}), ")"});
      case 8: return line({"copy:p24 at, $(", element, ")\ncopy:u64*2 [at], $(0)"});
      case 9: return map_device(element);
      case 10: return line({"add:u8 $[CONST + ", random_.below(40), "], $(1)"});
      default: random_.percent(70) ? compute() : patch(own("head"));
    }
  }

  void statement() {
    target_ = random_.below(streams_.size());
    source_ = random_.below(streams_.size());
    (this->*statements_.choose(random_))();
  }

  static std::string element(u32 stream) { return join({"[p", stream, "]"}); }
  Shape shape() const { return streams_[target_].shape; }
  void copy(const std::string& to, const std::string& from, DataType from_type) {
    line({"copy*", shape().width, " ", to, ":", name_of(shape().type), ", ", from, ":",
          name_of(from_type)});
  }

  void update() {
    compute(shape(), element(target_), random_.percent(70) ? element(source_) : variable());
  }
  void move() { copy(element(target_), element(source_), streams_[source_].shape.type); }
  void scalar_work() { compute(); }

  void transform() {
    copy("v0", element(source_), streams_[source_].shape.type);
    for (u32 count = random_.between(1, 3); count > 0; --count) {
      compute(shape(), "v0",
              random_.percent(50) ? element(random_.below(streams_.size())) : variable());
    }
    copy(element(target_), "v0", shape().type);
  }

  void fill() {
    if (random_.percent(35)) return copy(element(target_), "n", DataType::I32);
    copy(element(target_), random_.percent(60) ? constant(shape().type, shape().width) : variable(),
         shape().type);
  }

  void accumulate() {
    line({random_.one_of({"add", "add", "xor", "max", "min", "mul"}), "*", shape().width,
          " total:", random_.percent(60) ? name_of(shape().type) : "i64", ", ", element(target_),
          ":", name_of(shape().type)});
  }

  // Counts or sums the elements that pass a test, and perhaps does something else for the others.
  void tally() {
    const std::string_view type = name_of(shape().type);
    const std::string_view total =
        random_.percent(40) ? type : random_.one_of({"i32", "i64", "u8"});
    const std::string_view usual = random_.one_of({"add", "add", "sub", "xor", "or"});
    const auto fold = [&] {
      line({random_.percent(85) ? usual : "add", " total:", total, ", ",
            random_.percent(50) ? element(target_) : constant(shape().type, 1), ":", type});
    };
    const u32 otherwise = new_label();
    const u32 after = new_label();
    line({"copy:", type, " v0, ", element(target_)});
    if (random_.percent(60)) line({"sub:", type, " v0, ", constant(shape().type, 1)});
    line({random_.one_of({"bpos:", "bneg:", "bzero:"}), type, " v0, L", otherwise});
    fold();
    const bool has_two_arms = random_.percent(30);
    if (has_two_arms) line({"jump:p24 _, L", after});
    line({"L", otherwise, ":"});
    if (has_two_arms) fold();
    line({"L", after, ":"});
  }

  // A rotation or an unsigned shift as KSASM must spell it, or something that misses being one.
  void shift_bits() {
    if (is_float(part_type(shape().type))) return update();
    const u32 bits = 8 * size_of(shape().type);
    const u32 count = random_.between(1, bits - 1);
    const auto nearly = [&](u32 number) { return number + random_.one_of({0, 0, 0, 0, 1, -1}); };
    const std::string suffix = shape().suffix();
    copy("v0", element(source_), streams_[source_].shape.type);
    copy("v1", "v0", shape().type);
    line({"shr", suffix, "v0, $(", count, ")"});
    if (random_.percent(70))
      line({"and", suffix, "v0, $(", fmt::format("{:#x}", low_bits(nearly(bits - count))), ")"});
    if (random_.percent(70)) {
      line({"shl", suffix, "v1, $(", nearly(bits - count), ")"});
      line({random_.one_of({"or", "or", "xor", "add"}), suffix, "v0, v1"});
    }
    copy(element(target_), "v0", shape().type);
  }

  void use_fields() {
    line({random_.one_of({"copy", "add", "xor"}), shape().suffix(), element(target_), "+",
          random_.below(3) * shape().size(), ", ", random_.one_of({"+", "-"}),
          random_.below(3) * shape().size()});
  }

  // Faults at the first zero.
  void divide() {
    line({random_.one_of({"div", "mod"}), shape().suffix(), variable(), ", ", element(target_)});
  }

  void conditional() {
    const u32 after = new_label();
    const bool leaves = random_.percent(30);
    line({leaves ? "bzero:" : random_.one_of({"bpos:", "bneg:"}), name_of(shape().type), " ",
          element(target_), ", ", leaves ? own("done") : join({"L", after})});
    random_.percent(50) ? fill() : update();
    line({"L", after, ":"});
  }

  void look_up() {
    line({"copy at:p24, ", element(source_), ":u8\nadd:p24 at, $(", heap_, ")"});
    random_.percent(50) ? compute(shape(), "[at]", variable())
                        : compute(shape(), variable(), "[at]");
  }

  Menu<Statement> statements_;
  u32 heap_;
  u32 longest_;  // in trips

  u32 percent_downward_ = 0;

  // Of the loop being written.
  u32 loop_ = 0;
  std::vector<Stream> streams_;
  std::string_view counter_;  // its type
  bool indexed_ = false;      // addresses are computed from the counter
  u32 target_ = 0;            // streams, for the statement being written
  u32 source_ = 0;
};

}  // namespace

Draft generate_arrays(Random& random, Size size) {
  return ArraysGenerator(random, size).generate();
}

}  // namespace quintet::fuzz
