#include "tools/fuzz/generators/uop_operands.h"

#include <algorithm>

namespace quintet::fuzz {

using uop::Domain;
using uop::Operand;
using uop::Range;
using uop::Type;

UopOperands::UopOperands(Random& random)
    : random_(random),
      percent_vectors_(random.one_of({0, 0, 0, 30, 70, 100})),
      percent_floats_(random.one_of({0, 0, 25, 60, 90})),
      percent_punned_(random.one_of({0, 0, 0, 4, 15, 40})),
      percent_mixed_(random.one_of({0, 0, 10, 50})),
      percent_constants_(random.one_of({10, 25, 45})) {
  // More variables than there are host registers, now and then, to force spills.
  for (u32 shapes = random.between(1, 4); shapes > 0; --shapes) {
    const Shape shape = fresh_shape();
    for (u32 count = random.percent(10) ? random.between(8, 20) : random.between(2, 4); count > 0;
         --count) {
      add_variable(shape, false);
    }
    if (random.percent(50)) add_variable(shape, true);
  }
  if (random.percent(20)) {
    const Shape shape = any_variable().shape;
    variables_.push_back({shape, bench::kMemoryBytes - shape.size(), false});
  }
}

UopOperands::Shape UopOperands::fresh_shape() {
  using enum Type;
  const Type type = random_.percent(percent_floats_)
                        ? F64
                        : random_.one_of({U8, U16, U24, U32, U32, U64, I16, I32, I32, I64});
  return {type, random_.percent(percent_vectors_)
                    ? random_.one_of({2U, 2U, 3U, 4U, 4U, 5U, 6U, 7U, 8U, 8U})
                    : 1};
}

void UopOperands::add_variable(Shape shape, bool constant) {
  const bool in_register = !constant && random_.percent(30);
  u32& next = constant ? next_constant_ : in_register ? next_register_ : next_variable_;
  const u32 end = constant ? kConstants.end : in_register ? bench::kRegisters.end : kVariables.end;
  const u32 offset = random_.percent(70) ? (next + 7) / 8 * 8 : next;
  if (offset + shape.size() > end) return;
  variables_.push_back({shape, offset, constant});
  next = offset + shape.size();
}

UopOperands::Shape UopOperands::shape(Domain domain) {
  Shape shape = random_.percent(3) ? fresh_shape() : any_variable().shape;
  const auto suits = [&] {
    return domain == Domain::Any || (domain == Domain::Float) == is_float(shape.type);
  };
  if (!temporaries_.empty() && random_.percent(70)) shape = temporaries_.back().shape;
  for (int tries = 0; tries < 3 && !suits(); ++tries) shape = any_variable().shape;
  if (!suits())
    shape.type =
        domain == Domain::Float ? Type::F64 : random_.one_of({Type::U64, Type::I64, Type::I32});
  if (shape.lanes > 1 && random_.percent(percent_punned_ + 3))
    shape.lanes = random_.between(1, shape.lanes);
  return shape;
}

UopOperands::Shape UopOperands::like(Shape shape) {
  if (!is_float(shape.type) && random_.percent(percent_mixed_)) shape.type = integer_type();
  return shape;
}

Operand UopOperands::constant(Type type) {
  return uop::constant(type,
                       is_float(type) ? random_.real_bits() : random_.integer(8 * size_of(type)));
}

Operand UopOperands::source(Shape shape) {
  if (!temporaries_.empty() && random_.percent(60)) {
    const Variable& recent = random_.percent(70) ? temporaries_.back() : random_.pick(temporaries_);
    if (recent.shape == shape) return recent.cell();
    if (shape.size() <= recent.shape.size() && random_.percent(percent_punned_))
      return recent.cell().as(shape.type);
  }
  if (random_.percent(percent_constants_)) return constant(shape.type);
  if (!counters.empty() && shape.lanes == 1 && random_.percent(12)) {
    const Operand counter = random_.pick(counters);
    if (size_of(counter.type) >= shape.size() && !is_float(shape.type))
      return counter.as(shape.type);
  }
  return cell(shape);
}

Operand UopOperands::cell(Shape shape, bool to_write) {
  const bool strays = !to_write || random_.percent(2);
  const size_t first = random_.below(variables_.size());
  const Variable* fallback = nullptr;
  for (size_t i = 0; i < variables_.size(); ++i) {
    const Variable& variable = variables_[(first + i) % variables_.size()];
    if (variable.constant && !strays) continue;
    if (fallback == nullptr) fallback = &variable;
    if (variable.shape.type != shape.type || variable.shape.lanes < shape.lanes) continue;
    if (random_.percent(percent_punned_)) break;
    return uop::cell(shape.type, variable.offset)
        .lane(random_.between(0, variable.shape.lanes - shape.lanes));
  }
  // Without punning, a new shape gets a variable of its own.
  const size_t count = variables_.size();
  const Variable neighbour = *fallback;
  if (percent_punned_ == 0) add_variable(shape, false);
  return variables_.size() > count ? variables_.back().cell() : near(neighbour, shape);
}

Operand UopOperands::near(const Variable& variable, Shape shape) {
  const auto size = static_cast<i32>(size_of(shape.type));
  const i32 shift = random_.one_of(
      {0, 0, 0, size, -size, 4, 1, -1, static_cast<i32>(random_.below(variable.shape.size()))});
  const Range area = variable.offset >= bench::kMemoryBytes
                         ? Range{bench::kRegisters.begin + 64, bench::kRegisters.end}
                     : variable.offset >= kControl.end ? Range{kControl.end, bench::kMemoryBytes}
                                                       : Range{0, kArray.end};
  return uop::cell(shape.type,
                   static_cast<u32>(std::clamp<i64>(i64{variable.offset} + shift, area.begin,
                                                    area.end - shape.size())));
}

Operand UopOperands::small_constants(Shape shape, u32 bound) {
  const size_t count = variables_.size();
  add_variable(shape, true);
  if (variables_.size() == count) return uop::constant(shape.type, random_.below(bound));
  variables_.back().bound = bound;
  return variables_.back().cell();
}

Operand UopOperands::control(Type type) {
  constexpr u32 kSlots = 8;
  const u32 slot = controls_++ % kSlots;
  return uop::cell(type,
                   (random_.percent(50) ? kControl.begin : bench::kRegisters.begin) + 8 * slot);
}

Operand UopOperands::temporary(Shape shape) {
  return uop::cell(shape.type,
                   std::exchange(next_temporary_, next_temporary_ + (shape.size() + 7) / 8 * 8));
}

void UopOperands::end_instruction() {
  temporaries_.clear();
  next_temporary_ = bench::kTemporariesAt;
}

}  // namespace quintet::fuzz
