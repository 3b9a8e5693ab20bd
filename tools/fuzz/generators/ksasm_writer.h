#pragma once

#include "frontends/ksasm/isa/isa.h"
#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {

// What the generators of KSASM share.
class KsasmWriter : protected Writer {
 protected:
  using DataType = ksasm::DataType;
  using Operation = ksasm::Operation;

  static constexpr u32 kTerminalOffset = 457;  // in device 1

  KsasmWriter(Random& random, Size size);

  // The rest of a data line with `count` awkward values.
  std::string data(DataType type, unsigned count);
  std::string constant(DataType type, unsigned width);
  // A constant that suits `operation` as its second operand, and does not make it fault.
  std::string constant_for(Operation operation, DataType type, unsigned width);
  void map_device(const Word& address);
  // Changes a field of the instruction at a label.
  void patch(const std::string& label);

  static bool divides(Operation operation) {
    return operation >= Operation::Divide && operation <= Operation::Modulus;
  }
  static bool takes_lane_numbers(Operation operation) {
    return operation == Operation::Reorder || operation >= Operation::All;
  }

  Menu<Operation> operations_;
};

// A KSASM program in the style that people write: named variables, which lie before, between or
// after the code, and a main loop that counts `round` down.
class KsasmProgramWriter : protected KsasmWriter {
 protected:
  struct Shape {
    DataType type;
    unsigned width;

    u32 size() const { return width * size_of(type); }
    std::string suffix() const { return join({":", name_of(type), "*", width, " "}); }
  };

  static constexpr u32 kVariables = 4;  // v0 and so on, each with room for any shape in use

  KsasmProgramWriter(Random& random, Size size);

  std::string variable() { return join({"v", random_.below(kVariables)}); }
  void declare(std::initializer_list<Word> words) { data_.push_back(join(words) += '\n'); }
  // Places some of the data so far here, where control does not pass.
  void leave_room_for_data();
  Draft finish();

  Shape any_shape();
  // One operation on two places.
  void compute(Shape shape, const std::string& a, const std::string& b);
  void compute() { compute_on_variables(any_shape()); }
  void compute_on_variables(Shape shape);

  void begin_main_loop(u32 rounds);
  void end_main_loop();
  // Emits `action` to run in one round or in every few, when the code around it is already hot.
  template <typename Action>
  void in_some_rounds(Action action) {
    const u32 after = skip_most_rounds();
    action();
    line({"L", after, ":"});
  }

  Shape usual_shape_;

 private:
  u32 skip_most_rounds();

  u32 percent_mixed_;
  u32 percent_constants_;
  u32 rounds_ = 0;
  std::vector<std::string> data_;  // lines that have no place yet
};

}  // namespace quintet::fuzz
