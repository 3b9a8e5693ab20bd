#include "tools/fuzz/generators/uop_instructions.h"

#include <algorithm>

namespace quintet::fuzz {

using uop::Condition;
using uop::constant;
using uop::Domain;
using uop::Form;
using uop::Opcode;
using uop::Operand;
using uop::Type;

UopInstructions::UopInstructions(Random& random, Size size)
    : Writer(random, size),
      operands_(random),
      kinds_(random,
             {{&UopInstructions::arithmetic, 30},
              {&UopInstructions::stir, 4},
              {&UopInstructions::load, 8},
              {&UopInstructions::store, 8},
              {&UopInstructions::reload, 2},
              {&UopInstructions::fill, 1},
              {&UopInstructions::copy, 1},
              {&UopInstructions::use_buffer, 3},
              {&UopInstructions::trap_if, 2},
              {&UopInstructions::host_call, 1},
              {&UopInstructions::fetched, 1}},
             45),
      opcodes_(random,
               {{random.one_of({Opcode::Add, Opcode::Sub, Opcode::Move, Opcode::Convert}), 1}}),
      percent_observed_(random.one_of({0, 15, 50, 100})),
      percent_chained_(random.one_of({0, 20, 60})),
      percent_stray_(random.one_of({0, 15, 50})),
      pointer_type_(random.one_of({Type::U24, Type::U24, Type::U16, Type::U32})),
      checksum_(uop::cell(Type::U64, UopOperands::kControl.end - 8)) {
  const u32 percent_kept = random.one_of({8, 20, 50, 100});
  for (unsigned i = 0; i < uop::kOpcodeCount; ++i) {
    if (is_pure(static_cast<Opcode>(i)))
      opcodes_.offer(random, static_cast<Opcode>(i), 1, percent_kept);
  }
}

void UopInstructions::instruction() { (this->*kinds_.choose(random_))(); }

void UopInstructions::add(const ListedOp& op) {
  text_ += text_.empty() ? "  " : "; ";
  text_ += spell(op);
}

void UopInstructions::finish(const ListedOp& last) {
  add(last);
  draft_.pieces.push_back(std::exchange(text_, {}) += '\n');
  operands_.end_instruction();
}

Operand UopInstructions::computed(Opcode opcode, Type type, Operand a, Operand b) {
  const Operand result = operands_.temporary({type});
  add({{.opcode = opcode, .d = result, .a = a, .b = b}});
  return result;
}

// A wrong value would mostly be overwritten before anyone compared it.
void UopInstructions::observe(Operand cell, Shape shape) {
  if (!random_.percent(percent_observed_)) return;
  const Operand lane = cell.lane(random_.below(shape.lanes));
  const Operand scaled = computed(Opcode::Mul, Type::U64, checksum_, constant(Type::U64, 33));
  finish({{.opcode = Opcode::Add,
           .d = checksum_,
           .a = scaled,
           .b = is_float(lane.type) ? lane.as(Type::U64) : lane}});
}

Operand UopInstructions::changing_integer() {
  if (!operands_.counters.empty() && random_.percent(50)) return random_.pick(operands_.counters);
  return operands_.cell({operands_.integer_type()});
}

Operand UopInstructions::masked(u32 mask) {
  const Type type = random_.one_of({Type::U32, Type::U32, Type::U24, Type::U16, Type::U8});
  const Operand value = changing_integer();
  return computed(Opcode::And, type, value, constant(value.type, mask));
}

Operand UopInstructions::lane_numbers(Shape shape) {
  const Shape indices{operands_.integer_type(), shape.lanes};
  if (random_.percent(35)) return constant(indices.type, random_.below(shape.lanes + 1));
  if (random_.percent(50)) return operands_.small_constants(indices, shape.lanes + 1);
  if (random_.percent(30)) return operands_.source(indices);
  const Operand small = operands_.temporary(indices);
  add({{.opcode = Opcode::And,
        .lanes = static_cast<u8>(shape.lanes),
        .d = small,
        .a = operands_.cell(indices),
        .b = constant(indices.type, random_.one_of({1, 3, 7}))}});
  return small;
}

Operand UopInstructions::second_operand(Opcode opcode, Shape shape) {
  if (!is_float(shape.type) && random_.percent(50)) {
    if (opcode == Opcode::Shl || opcode == Opcode::Shr) {
      return constant(shape.type,
                      random_.below(random_.one_of({8 * size_of(shape.type) + 2, 70U})));
    }
    if (opcode >= Opcode::Mul && opcode <= Opcode::Pow) return operands_.constant(shape.type);
  }
  return operands_.source(operands_.like(shape));
}

ListedOp UopInstructions::pure_op(Shape& result) {
  ListedOp op;
  op.opcode = opcodes_.choose(random_);
  const Shape shape = operands_.shape(info(op.opcode).domain);
  op.lanes = static_cast<u8>(shape.lanes);
  op.a = random_.percent(60) ? operands_.source(shape) : operands_.cell(shape);
  result = operands_.like(shape);
  switch (info(op.opcode).form) {
    case Form::Convert:
      result.type = random_.percent(30) ? Type::F64 : operands_.integer_type();
      break;
    case Form::Binary:
      op.b = random_.percent(4) ? op.a : second_operand(op.opcode, shape);
      if (op.opcode == Opcode::Math) op.code = random_.below(uop::kMathFunctionCount);
      break;
    case Form::Compare:
      op.b = operands_.source(operands_.like(shape));
      op.condition = static_cast<Condition>(random_.below(6));
      result.type = Type::U8;
      break;
    case Form::Select:
      op.b = operands_.source(operands_.like(shape));
      if (random_.percent(30)) {
        op.c = operands_.source({Type::U8, shape.lanes});
        break;
      }
      op.c = operands_.temporary({Type::U8, shape.lanes});
      add({{.opcode = Opcode::Compare,
            .lanes = op.lanes,
            .condition = static_cast<Condition>(random_.below(6)),
            .d = op.c,
            .a = operands_.cell(shape),
            .b = random_.percent(40) ? op.b : operands_.source(shape)}});
      break;
    case Form::Indexed:
      op.b = lane_numbers(shape);
      if (op.opcode != Opcode::Reduce) break;
      using enum Opcode;
      op.code = static_cast<u32>(is_float(shape.type)
                                     ? random_.one_of({Add, Add, Sub, Mul, Div, Min, Max})
                                     : random_.one_of({Add, Sub, Mul, Min, Max, And, Or, Xor}));
      break;
    default: break;
  }
  return op;
}

void UopInstructions::arithmetic() {
  Shape shape{};
  ListedOp op = pure_op(shape);
  for (u32 links = 0; links < 4 && random_.percent(percent_chained_); ++links) {
    op.d = operands_.temporary(shape);
    add(op);
    operands_.publish(op.d, shape);
    op = pure_op(shape);
  }
  const bool in_place = op.a.is_cell() && op.a.type == shape.type &&
                        op.a.offset() < bench::kTemporariesAt &&
                        std::ranges::count(operands_.counters, op.a.bits, &Operand::bits) == 0;
  op.d = in_place && random_.percent(35) ? op.a : operands_.destination(shape);
  finish(op);
  observe(op.d, shape);
}

// Random arithmetic soon turns everything into 0 or NaN, so variables need fresh values.
void UopInstructions::stir() {
  const Shape shape = operands_.shape(Domain::Any);
  const auto lanes = static_cast<u8>(shape.lanes);
  const Operand d = operands_.destination(shape);
  if (is_float(shape.type) || random_.percent(40)) {
    return finish({{.opcode = Opcode::Load,
                    .lanes = lanes,
                    .scale = 8,
                    .d = d,
                    .a = masked(31),
                    .displacement = UopOperands::kArray.begin}});
  }
  const Operand scaled = operands_.temporary(shape);
  add({{.opcode = Opcode::Mul,
        .lanes = lanes,
        .d = scaled,
        .a = d,
        .b = constant(shape.type, random_.bits() | 1)}});
  finish({{.opcode = Opcode::Add,
           .lanes = lanes,
           .d = d,
           .a = scaled,
           .b = constant(shape.type, random_.bits() | 1)}});
}

void UopInstructions::fetched() {
  const Shape shape{operands_.integer_type()};
  ListedOp op{
      {.opcode = random_.one_of({Opcode::Add, Opcode::Xor}), .d = operands_.destination(shape)}};
  op.a = op.d;
  op.b = cell(shape.type, random_.percent(50) ? UopOperands::kArray.begin + random_.below(200)
                                              : UopOperands::kConstants.begin + random_.below(40));
  op.b_is_code = true;
  finish(op);
}

// It starts at 0. Two steps that almost cancel leave it in range, but make it wrap on the way.
Operand UopInstructions::stepped_pointer() {
  const Operand pointer = cell(pointer_type_, UopOperands::kArray.begin - 4);
  const u64 detour = random_.percent(25) ? random_.bits() : 0;
  for (const u64 step : {detour, random_.below(12) - detour - 2}) {
    if (step == 0) continue;
    add({{.opcode = Opcode::Add, .d = pointer, .a = pointer, .b = constant(pointer.type, step)}});
  }
  return pointer;
}

// An index that grows with a loop runs into its neighbour only after the loop has been compiled.
void UopInstructions::choose_address(uop::Op& op, u32 size) {
  op.scale = random_.one_of<u8>({1, 2, 4, 8});
  const u32 kind = random_.below(100);
  if (kind < 8) {
    op.a = constant(Type::U32, random_.below(8));
  } else if (kind < 50 && !operands_.counters.empty()) {
    const Operand counter = random_.pick(operands_.counters);
    op.a = counter.as(size_of(counter.type) >= 4   ? Type::U32
                      : size_of(counter.type) >= 2 ? Type::U16
                                                   : Type::U8);
  } else if (kind >= 88) {
    op.a = stepped_pointer();
    op.scale = 1;
  } else if (kind < 56) {
    op.a = operands_.cell(
        {random_.percent(85) ? Type::U8 : random_.one_of({Type::U16, Type::U24, Type::U32})});
  } else {
    op.a = masked(random_.one_of({1, 3, 7, 15, 31, 24}));
  }
  if (op.a.is_cell() && random_.percent(15)) {
    const Operand bound = constant(op.a.type, random_.between(20, 255));
    add({{.opcode = Opcode::TrapIf,
          .condition = random_.one_of({Condition::Ge, Condition::Gt}),
          .a = op.a,
          .b = bound,
          .code = 1}});
  }

  op.displacement = UopOperands::kArray.begin + random_.below(4) * op.scale;
  if (!random_.percent(percent_stray_)) return;
  const u32 variable = operands_.any_variable().offset;
  const u32 aim =
      random_.one_of<u32>({variable, variable, variable, UopOperands::kConstants.begin,
                           bench::kDevice.begin, bench::kMemoryBytes, bench::kMemoryBytes});
  const u32 lead = op.scale * random_.skewed(32);
  op.displacement = aim - std::min(aim, lead + random_.one_of({0U, size, size - 1, 1U}));
}

void UopInstructions::load() {
  const Shape shape = operands_.shape(Domain::Any);
  ListedOp op{{.opcode = Opcode::Load,
               .lanes = static_cast<u8>(shape.lanes),
               .d = operands_.destination(shape)}};
  choose_address(op, shape.size());
  finish(op);
  observe(op.d, shape);
}

void UopInstructions::store() {
  const Shape shape = operands_.shape(Domain::Any);
  ListedOp op{{.opcode = Opcode::Store,
               .lanes = static_cast<u8>(shape.lanes),
               .b = operands_.source(shape)}};
  choose_address(op, shape.size());
  if (random_.percent(25)) {
    // Read, change and write back.
    const Operand old = operands_.temporary(shape);
    add({{.opcode = Opcode::Load,
          .lanes = op.lanes,
          .scale = op.scale,
          .d = old,
          .a = op.a,
          .displacement = op.displacement}});
    add({{.opcode = Opcode::Add, .lanes = op.lanes, .d = old, .a = old, .b = op.b}});
    op.b = old;
  }
  finish(op);
}

// Two equal loads, around a store through the same index that may overlap them.
void UopInstructions::reload() {
  const Shape shape = operands_.shape(Domain::Any);
  ListedOp load{{.opcode = Opcode::Load, .lanes = static_cast<u8>(shape.lanes)}};
  choose_address(load, shape.size());
  load.d = operands_.temporary(shape);
  add(load);
  const u32 ahead = load.displacement + random_.below(shape.size() + 8);
  add({{.opcode = Opcode::Store,
        .scale = load.scale,
        .a = load.a,
        .b = changing_integer(),
        .displacement = ahead - std::min(ahead, 7U)}});
  load.d = operands_.destination(shape);
  finish(load);
  observe(load.d, shape);
}

void UopInstructions::fill() {
  const Type type = operands_.integer_type();
  const u32 first = random_.percent(percent_stray_) ? random_.below(64)
                                                    : UopOperands::kArray.begin + random_.below(32);
  finish({{.opcode = Opcode::Fill,
           .d = cell(type, first),
           .a = operands_.source(operands_.like({type})),
           .count = 1 + random_.skewed(280 / size_of(type) - 1)}});
}

void UopInstructions::copy() {
  const Type type = operands_.integer_type();
  const u32 size = size_of(type);
  const auto place = [&] {
    const u32 first = random_.percent(percent_stray_)
                          ? random_.one_of({0U, 0U, bench::kMemoryBytes - 72})
                          : UopOperands::kArray.begin;
    return cell(type, first + size * random_.below(9));
  };
  const auto stride = [&] {
    return random_.one_of({size, size, size, size, 0U, 2 * size, bench::kMemoryBytes - size});
  };
  finish({{.opcode = Opcode::Copy,
           .d = place(),
           .a = place(),
           .count = 1 + random_.skewed(120 / size),
           .source_stride = stride(),
           .destination_stride = stride()}});
}

void UopInstructions::use_buffer() {
  const uop::Buffer buffer = bench::buffer(random_.percent(25));
  const Shape shape{operands_.integer_type()};
  switch (random_.below(10)) {
    case 0:
      return finish({{.opcode = Opcode::Move,
                      .d = buffer.cursor(),
                      .a = bench::start_of(buffer),
                      .buffer = buffer}});
    case 1:
      return finish({{.opcode = Opcode::Sub,
                      .d = operands_.destination(shape),
                      .a = buffer.limit(),
                      .b = buffer.cursor()}});
    case 2:
      return finish({{.opcode = Opcode::PutData,
                      .code = 2,
                      .count = random_.one_of({0U, 1U, 1U, 2U, 5U}),
                      .element_size = random_.skewed(40),
                      .source_stride = random_.below(20),
                      .buffer = buffer}});
    case 3:
    case 4: {
      const Operand d = operands_.destination(shape);
      finish({{.opcode = Opcode::Get, .d = d, .code = 3, .buffer = buffer}});
      return observe(d, shape);
    }
    default:
      finish({{.opcode = Opcode::Put,
               .a = operands_.source(shape),
               .b = random_.percent(15)
                        ? masked(3)
                        : constant(Type::U32, random_.one_of({1, 1, 1, 1, 1, 0, 2, 3, 9})),
               .code = 4,
               .buffer = buffer}});
  }
}

void UopInstructions::choose_test(uop::Op& op) {
  op.condition = static_cast<Condition>(random_.below(6));
  const u32 kind = random_.below(100);
  if (kind < 30) {
    op.a = masked(random_.one_of({1, 2, 3, 4, 7}));
    op.b = constant(op.a.type, random_.below(2));
  } else if (kind < 45 && !operands_.counters.empty()) {
    op.a = random_.pick(operands_.counters);
    op.b = constant(op.a.type, random_.skewed(40));
  } else {
    const Shape shape{operands_.shape(Domain::Any).type};
    op.a = random_.percent(90) ? operands_.cell(shape) : operands_.source(shape);
    op.b = operands_.source(operands_.like(shape));
  }
}

void UopInstructions::choose_rare_test(uop::Op& op) {
  op.condition = Condition::Eq;
  if (!operands_.counters.empty() && random_.percent(60)) {
    op.a = operands_.counters.front();
    op.b = constant(op.a.type, random_.between(5, 70));
  } else {
    op.a = operands_.cell({operands_.integer_type()});
    op.b = operands_.constant(op.a.type);
  }
}

void UopInstructions::trap_if() {
  ListedOp op{{.opcode = Opcode::TrapIf, .code = 5}};
  if (random_.percent(55)) {
    choose_rare_test(op);
  } else {
    const Shape shape = operands_.shape(Domain::Any);
    op.lanes = static_cast<u8>(shape.lanes);
    op.condition = random_.percent(60) ? Condition::Eq : static_cast<Condition>(random_.below(6));
    op.a = operands_.cell(shape);
    op.b = operands_.source(operands_.like(shape));
  }
  finish(op);
}

void UopInstructions::host_call() {
  ListedOp op{{.opcode = Opcode::HostCall, .code = random_.below(bench::kHostFunctionCount)}};
  const auto scalar = [&] { return Shape{operands_.shape(Domain::Any).type}; };
  if (op.code >= bench::kHaltIfEqual) {
    choose_rare_test(op);
  } else if (op.code == bench::kWriteMemory || op.code == bench::kWriteRegister) {
    const u32 offset = operands_.any_variable().offset;
    const bool in_register = offset >= bench::kRegisters.begin;
    op.code = in_register ? bench::kWriteRegister : bench::kWriteMemory;
    op.a = constant(Type::U32, in_register ? offset - bench::kRegisters.begin : offset);
    op.b = changing_integer();
  } else {
    for (Operand* argument : {&op.a, &op.b, &op.c}) {
      if (random_.percent(60)) *argument = operands_.source(scalar());
    }
  }
  if (random_.percent(50)) op.d = operands_.destination(scalar());
  finish(op);
}

}  // namespace quintet::fuzz
