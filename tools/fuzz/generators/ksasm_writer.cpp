#include "tools/fuzz/generators/ksasm_writer.h"

#include <algorithm>

namespace quintet::fuzz {

KsasmWriter::KsasmWriter(Random& random, Size size)
    : Writer(random, size), operations_(random, {{Operation::Add, 1}}) {
  const u32 percent_kept = random.one_of({8, 25, 100});
  for (u8 code = 0; code < static_cast<u8>(Operation::Jump); ++code) {
    const auto operation = static_cast<Operation>(code);
    const bool common = operation <= Operation::Min || operation >= Operation::All;
    operations_.offer(random, operation, common ? 4 : 1, percent_kept);
  }
  draft_.options.add("frames", size == Size::Endless ? "1000000000" : "1000");
}

std::string KsasmWriter::data(DataType type, unsigned count) {
  const bool real = is_float(part_type(type));
  std::string text = join({":", real ? "u64" : name_of(type)});
  for (unsigned i = 0; i < count * parts_of(type); ++i) {
    text += fmt::format(" {:#x}", real ? random_.real_bits() : random_.integer(8 * size_of(type)));
  }
  return text;
}

std::string KsasmWriter::constant(DataType type, unsigned width) {
  std::string text = "$(";
  for (unsigned count = random_.percent(60) ? 1 : width; count > 0; --count) {
    if (is_float(part_type(type))) {
      text += random_.one_of(
          {"0", "1", "2", "-1", "0.5", "-2.5", "3", "1e300", "1e-3", "1/0", "0/0", "7.25"});
    } else {
      text += fmt::format(
          "{:#x}", random_.percent(50) ? random_.below(9) : random_.integer(8 * size_of(type)));
    }
    text += count > 1 ? ", " : ")";
  }
  return text;
}

std::string KsasmWriter::constant_for(Operation operation, DataType type, unsigned width) {
  if (divides(operation)) return join({"$(", random_.one_of({3, 7, 10, 16, -3, 255}), ")"});
  if (operation == Operation::Power) return join({"$(", random_.below(5), ")"});
  if (!takes_lane_numbers(operation)) return constant(type, width);
  std::string text = "$(";
  for (unsigned count = random_.percent(40) ? 1 : width; count > 0; --count) {
    text += join({random_.percent(30) ? 0 : random_.below(width + 1), count > 1 ? ", " : ")"});
  }
  return text;
}

void KsasmWriter::map_device(const Word& address) {
  line({"devmap:u64*2 $(", address, " + ", random_.below(3), ", ", random_.between(1, 24), "), $(",
        random_.one_of<u64>({0, 1, 1, 1, kHostDevice, kHostDevice}), ", ",
        random_.one_of({0U, 0U, 8U, kTerminalOffset, kTerminalOffset, kTerminalOffset + 500}),
        ")"});
}

void KsasmWriter::patch(const std::string& label) {
  switch (random_.below(3)) {
    case 0: return line({"add:p24 ", label, ", $(", random_.one_of({1, 4, 8}), ")"});
    case 1: return line({"xor:u8 $[", label, "+7], $(", random_.one_of({1, 2, 4}), ")"});
    default: line({"xor:u8 $[", label, "+6], $(", random_.one_of({1, 8, 64}), ")"});
  }
}

KsasmProgramWriter::KsasmProgramWriter(Random& random, Size size)
    : KsasmWriter(random, size),
      usual_shape_{random.percent(30) ? random.one_of({DataType::F64, DataType::I32})
                                      : static_cast<DataType>(random.below(8)),
                   random.one_of({1U, 1U, 1U, 1U, 2U, 3U, 4U, 4U, 8U, 8U})},
      percent_mixed_(random.one_of({0, 0, 10, 40})),
      percent_constants_(random.one_of({15, 40, 70})) {
  for (u32 i = 0; i < kVariables; ++i) {
    declare({"v", i, ": ", data(usual_shape_.type, usual_shape_.width), " :u8 0*",
             percent_mixed_ != 0 ? 128 - usual_shape_.size() : random_.below(3)});
  }
  declare({"scratch: :i64 0"});
  line({"jump:p24 _, start"});
}

void KsasmProgramWriter::leave_room_for_data() {
  if (random_.percent(50)) return;
  for (u32 count = random_.between(0, data_.size()); count > 0; --count) {
    std::swap(data_[random_.below(data_.size())], data_.back());
    draft_.pieces.push_back(std::move(data_.back()));
    data_.pop_back();
  }
}

Draft KsasmProgramWriter::finish() {
  leave_room_for_data();
  // A far variable makes the whole image long, so there are few of them.
  if (random_.percent(3)) line({"@", random_.one_of({0x20000, 0x7FFC0})});
  std::ranges::move(data_, std::back_inserter(draft_.pieces));
  line({"CONST:"});
  return std::move(draft_);
}

KsasmProgramWriter::Shape KsasmProgramWriter::any_shape() {
  if (!random_.percent(percent_mixed_)) return usual_shape_;
  return {static_cast<DataType>(random_.below(8)),
          random_.percent(70) ? usual_shape_.width : random_.between(1, 8)};
}

void KsasmProgramWriter::compute(Shape shape, const std::string& a, const std::string& b) {
  const Operation operation = operations_.choose(random_);
  const DataType type_b = random_.percent(percent_mixed_) ? any_shape().type : shape.type;
  const bool may_fault = divides(operation) || operation == Operation::Power;
  const u32 percent_constant = may_fault && !is_float(part_type(shape.type))
                                   ? (endless() ? 100 : 90)
                               : takes_lane_numbers(operation) ? 65
                                                               : percent_constants_;
  const bool is_constant = random_.percent(percent_constant);
  if (!is_constant && takes_lane_numbers(operation) && b[0] == 'v' && random_.percent(60) &&
      !is_float(part_type(type_b))) {
    line({"and", Shape{type_b, shape.width}.suffix(), b, ", $(", random_.one_of({1, 3, 7}), ")"});
  }
  line({mnemonic(operation), "*", shape.width, " ", a, ":", name_of(shape.type), ", ",
        is_constant ? constant_for(operation, type_b, shape.width) : b, ":", name_of(type_b)});
}

void KsasmProgramWriter::compute_on_variables(Shape shape) {
  const std::string a = variable();
  // Without fresh values, random arithmetic soon turns everything into 0 or NaN.
  if (random_.percent(12)) return line({"rand", shape.suffix(), a, ", $(-100)"});
  compute(shape, a, variable());
}

void KsasmProgramWriter::begin_main_loop(u32 rounds) {
  rounds_ = rounds;
  declare({"round: :i32 ", endless() ? 1'000'000'000 : rounds});
  line({"main:"});
}

void KsasmProgramWriter::end_main_loop() {
  if (random_.percent(25)) line({"sleep:u8 _, $(1)"});
  line({"sub:i32 round, $(1)"});
  line({"bpos:i32 round, main"});
  line({"sleep:u64 _, $(-1)"});
}

u32 KsasmProgramWriter::skip_most_rounds() {
  const u32 after = new_label();
  line({"copy:i32 scratch, round"});
  if (random_.percent(70) && !endless()) {
    tied_line({"xor:i32 scratch, $(", random_.between(1, rounds_), ")"});
  } else {
    tied_line({"and:i32 scratch, $(", random_.one_of({1, 3, 7, 63}), ")"});
  }
  tied_line({"bpos:i32 scratch, L", after});
  return after;
}

}  // namespace quintet::fuzz
