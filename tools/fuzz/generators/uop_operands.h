#pragma once

#include "tools/fuzz/generators/generators.h"
#include "tools/fuzz/uops/program.h"

namespace quintet::fuzz {

// The cells of a generated micro-op program, and the choice of operands among them.
class UopOperands {
 public:
  // Guest memory, by use. Variables also lie in its last bytes, and in the registers.
  static constexpr uop::Range kVariables{0, 320};
  static constexpr uop::Range kConstants{320, 512};  // only a stray write changes these
  static constexpr uop::Range kArray{576, 896};
  static constexpr uop::Range kControl{928, 1000};  // counters and return addresses

  struct Shape {
    uop::Type type;
    unsigned lanes = 1;

    u32 size() const { return lanes * size_of(type); }
    friend bool operator==(const Shape&, const Shape&) = default;
  };

  struct Variable {
    Shape shape;
    u32 offset;
    bool constant;
    u32 bound = 0;  // if not 0, its first values are below this

    uop::Operand cell() const { return uop::cell(shape.type, offset); }
  };

  explicit UopOperands(Random& random);

  const std::vector<Variable>& variables() const { return variables_; }
  const Variable& any_variable() { return random_.pick(variables_); }

  // One that suits the domain, mostly that of some variable.
  Shape shape(uop::Domain domain);
  uop::Type integer_type() { return shape(uop::Domain::Integer).type; }
  // Mostly the same shape, but integers of different types may meet in one op.
  Shape like(Shape shape);

  uop::Operand constant(uop::Type type);
  uop::Operand source(Shape shape);
  uop::Operand cell(Shape shape, bool to_write = false);
  uop::Operand destination(Shape shape) { return cell(shape, true); }
  // New constant cells with values below `bound`, as shuffles and shifts have.
  uop::Operand small_constants(Shape shape, u32 bound);
  // A cell apart from the variables, in memory or among the registers.
  uop::Operand control(uop::Type type);

  // Later sources may be this temporary, until the instruction ends.
  uop::Operand temporary(Shape shape);
  void publish(uop::Operand temporary, Shape shape) {
    temporaries_.push_back({shape, temporary.offset(), false});
  }
  void end_instruction();

  // The counters of the loops around the present place, innermost last.
  std::vector<uop::Operand> counters;

 private:
  Shape fresh_shape();
  void add_variable(Shape shape, bool constant);
  uop::Operand near(const Variable& variable, Shape shape);

  Random& random_;
  u32 percent_vectors_;
  u32 percent_floats_;
  u32 percent_punned_;
  u32 percent_mixed_;
  u32 percent_constants_;
  std::vector<Variable> variables_;
  std::vector<Variable> temporaries_;
  u32 next_temporary_ = bench::kTemporariesAt;
  u32 next_variable_ = kVariables.begin;
  u32 next_constant_ = kConstants.begin;
  u32 next_register_ = bench::kRegisters.begin + 64;
  u32 controls_ = 0;
};

}  // namespace quintet::fuzz
