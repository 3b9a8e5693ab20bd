// The control flow of generated micro-op programs.
#include "tools/fuzz/generators/uop_instructions.h"

namespace quintet::fuzz {
namespace {

using uop::Condition;
using uop::constant;
using uop::Opcode;
using uop::Operand;
using uop::Type;

class UopGenerator : UopInstructions {
 public:
  UopGenerator(Random& random, Size size)
      : UopInstructions(random, size),
        statements_(random,
                    {{&UopGenerator::instruction, 30},
                     {&UopGenerator::diamond, 6},
                     {&UopGenerator::loop, 3},
                     {&UopGenerator::call, 2},
                     {&UopGenerator::array_loop, 3},
                     {&UopGenerator::table_jump, 1},
                     {&UopGenerator::leave_early, 1},
                     {&UopGenerator::rare_ending, 1}},
                    50),
        budget_(scaled(random.one_of({2, 4, 8, 8, 14, 14, 24, 50}))) {}

  Draft generate() && {
    if (random_.percent(30)) block(2);
    const u32 again = new_label();
    place(again);
    loop();
    if (random_.percent(30)) block(2);
    if (endless()) go({{.opcode = Opcode::Jump}}, again);
    finish({{.opcode = Opcode::Halt}});
    // A routine may call later ones, which this loop then meets.
    for (current_routine_ = 1; current_routine_ <= routines_.size(); ++current_routine_) {
      const Routine routine = routines_[current_routine_ - 1];
      place(routine.label);
      budget_ = std::max(budget_, 2);
      block(random_.between(1, 4));
      finish(
          {{.opcode = Opcode::JumpVia, .c = routine.link, .code = 6, .count = bench::kMostLabels}});
    }
    return with_initial_state();
  }

 private:
  using Statement = void (UopGenerator::*)();

  struct Routine {
    u32 label;
    Operand link;  // holds the label to return to
  };

  Draft with_initial_state() {
    std::vector<std::string> code = std::exchange(draft_.pieces, {});
    line({"quintet micro-ops 1"});
    const Type filling = operands_.any_variable().shape.type;
    const uop::Range array = UopOperands::kArray;
    line({"noise ", name_of(filling), " ", array.begin, " ",
          array.size() / std::max(size_of(filling), 2U), " ", random_.below(1000000)});
    for (const UopOperands::Variable& variable : operands_.variables()) {
      std::string values;
      for (unsigned lane = 0; lane < variable.shape.lanes; ++lane) {
        values += join({" ", variable.bound != 0 ? random_.below(variable.bound)
                                                 : operands_.constant(variable.shape.type).bits});
      }
      line({"set ", spell(variable.cell()), values});
    }
    for (const auto& [cell, label] : label_cells_) line({"set ", spell(cell), " ", label});
    std::move(code.begin(), code.end(), std::back_inserter(draft_.pieces));
    return std::move(draft_);
  }

  void place(u32 label) { line({label, ":"}); }

  void block(u32 statements) {
    constexpr u32 kDeepest = 4;
    ++depth_;
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*(depth_ > kDeepest ? &UopGenerator::instruction : statements_.choose(random_)))();
    }
    --depth_;
  }

  // Finishes a Jump or a Branch, at times by way of a cell that holds the label.
  void go(ListedOp op, u32 label) {
    constexpr u32 kMostLabelCells = 16;
    if (label_cells_.size() < kMostLabelCells && random_.percent(12)) {
      op.opcode = op.opcode == Opcode::Jump ? Opcode::JumpVia : Opcode::BranchVia;
      op.c = cell(random_.one_of({Type::U32, Type::U24, Type::U16}),
                  UopOperands::kConstants.end + 4 * static_cast<u32>(label_cells_.size()));
      op.count = bench::kMostLabels;
      op.code = 7;
      label_cells_.emplace_back(op.c, label);
    } else {
      op.label = label;
    }
    finish(op);
  }

  void branch(u32 label) {
    ListedOp op{{.opcode = Opcode::Branch}};
    choose_test(op);
    go(op, label);
  }

  void loop() {
    using enum Type;
    const Operand counter =
        operands_.control(random_.one_of({U32, U32, I32, I32, U64, I64, U16, I16, U24, U8}));
    const Operand count =
        constant(counter.type, trips(operands_.counters.size() + current_routine_));
    const Operand zero = constant(counter.type, 0);
    const bool down = random_.percent(30);
    const bool test_first = random_.percent(25);
    const u32 head = new_label();
    const u32 after = new_label();
    finish({{.opcode = Opcode::Move, .d = counter, .a = down ? count : zero}});
    place(head);
    if (test_first) {
      go({{.opcode = Opcode::Branch,
           .condition = down ? Condition::Le : Condition::Ge,
           .a = counter,
           .b = down ? zero : count}},
         after);
    }

    operands_.counters.push_back(counter);
    exits_.push_back(after);
    budget_ = std::max(budget_, 1);
    block(depth_ == 0 ? budget_ : random_.between(1, 5));
    exits_.pop_back();
    operands_.counters.pop_back();

    finish({{.opcode = down ? Opcode::Sub : Opcode::Add,
             .d = counter,
             .a = counter,
             .b = constant(counter.type, 1)}});
    const Condition goes_on = random_.percent(30) ? Condition::Ne
                              : down              ? Condition::Gt
                                                  : Condition::Lt;
    go(test_first ? ListedOp{{.opcode = Opcode::Jump}}
                  : ListedOp{{.opcode = Opcode::Branch,
                              .condition = goes_on,
                              .a = counter,
                              .b = down ? zero : count}},
       head);
    place(after);
  }

  // a[i] = b[i] op c, over ranges that may overlap or end in the device.
  void array_loop() {
    const Shape shape = operands_.shape(uop::Domain::Any);
    const auto lanes = static_cast<u8>(shape.lanes);
    const Operand index =
        cell(random_.one_of({Type::U32, Type::U24, Type::U16}), UopOperands::kArray.begin - 8);
    const auto access = [&](Opcode opcode) {
      const u32 shift = random_.skewed(24) * (random_.percent(85) ? size_of(shape.type) : 1);
      return ListedOp{{.opcode = opcode,
                       .lanes = lanes,
                       .scale = 1,
                       .a = index,
                       .displacement = UopOperands::kArray.begin + shift}};
    };
    const u32 end =
        shape.size() * random_.between(1, 1 + UopOperands::kArray.size() / shape.size());
    const u32 head = new_label();
    finish({{.opcode = Opcode::Move, .d = index, .a = constant(index.type, 0)}});
    place(head);
    ListedOp store = access(Opcode::Store);
    store.b = operands_.source(shape);
    if (random_.percent(70)) {
      ListedOp load = access(Opcode::Load);
      load.d = operands_.temporary(shape);
      add(load);
      using enum Opcode;
      add({{.opcode = random_.one_of({Add, Sub, Mul, Min, Max}),
            .lanes = lanes,
            .d = load.d,
            .a = load.d,
            .b = store.b}});
      store.b = load.d;
    }
    finish(store);
    if (random_.percent(25)) instruction();
    finish(
        {{.opcode = Opcode::Add, .d = index, .a = index, .b = constant(index.type, shape.size())}});
    finish({{.opcode = Opcode::Branch,
             .condition = random_.one_of({Condition::Lt, Condition::Ne}),
             .a = index,
             .b = constant(index.type, end)},
            head});
  }

  void diamond() {
    const u32 otherwise = new_label();
    branch(otherwise);
    block(random_.between(1, 3));
    if (random_.percent(40)) return place(otherwise);
    const u32 after = new_label();
    go({{.opcode = Opcode::Jump}}, after);
    place(otherwise);
    block(random_.between(1, 3));
    place(after);
  }

  void call() {
    // Each needs a cell of its own for its return address, or else control soon goes astray.
    const size_t most_routines = size_ == Size::Small ? 3 : 5;
    if (routines_.size() < most_routines &&
        (routines_.size() == current_routine_ || random_.percent(30))) {
      routines_.push_back(
          {new_label(), operands_.control(random_.one_of({Type::U24, Type::U32, Type::U64}))});
    }
    if (routines_.size() == current_routine_) return instruction();
    const Routine routine =
        routines_[random_.between(current_routine_, static_cast<u32>(routines_.size()) - 1)];
    const u32 back = new_label();
    finish({{.opcode = Opcode::Move, .d = routine.link, .a = constant(routine.link.type, back)}});
    finish({{.opcode = random_.percent(80) ? Opcode::Call : Opcode::Jump}, routine.label});
    place(back);
  }

  void table_jump() {
    const u32 ways = random_.one_of({2, 2, 4, 4, 4, 8, 8, 128});
    const u32 first = std::exchange(labels_, labels_ + ways);
    const u32 after = new_label();
    ListedOp op{{.opcode = random_.percent(30) ? Opcode::BranchVia : Opcode::JumpVia, .code = 8},
                first};
    if (op.opcode == Opcode::BranchVia) choose_test(op);
    op.c = masked(ways - 1);
    op.count = ways - 1 - random_.percent(8);
    finish(op);
    for (u32 way = 0; way < ways; ++way) {
      place(first + way);
      if (way >= (size_ == Size::Small ? 8 : ways)) continue;
      block(1);
      if (random_.percent(60)) go({{.opcode = Opcode::Jump}}, after);
    }
    place(after);
  }

  // Out of a loop, or to any label at all, which can make a second way into one.
  void leave_early() {
    if (exits_.empty() || random_.percent(40)) return branch(random_.below(labels_ + 2));
    ListedOp op{{.opcode = Opcode::Branch}};
    if (exits_.size() > 1 && random_.percent(70)) {
      choose_test(op);
      return go(op, exits_.back());
    }
    choose_rare_test(op);
    go(op, random_.pick(exits_));
  }

  void rare_ending() {
    const u32 after = new_label();
    ListedOp op{{.opcode = Opcode::Branch}};
    choose_rare_test(op);
    op.condition = Condition::Ne;
    go(op, after);
    block(1);
    finish({{.opcode = random_.one_of({Opcode::Trap, Opcode::Halt}), .code = 9}});
    place(after);
  }

  Menu<Statement> statements_;
  int budget_;  // of statements
  u32 depth_ = 0;
  u32 current_routine_ = 0;  // from 1; 0 is the main program
  std::vector<Routine> routines_;
  std::vector<u32> exits_;  // of the loops around the present place
  std::vector<std::pair<Operand, u32>> label_cells_;
};

}  // namespace

Draft generate_uops(Random& random, Size size) { return UopGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
