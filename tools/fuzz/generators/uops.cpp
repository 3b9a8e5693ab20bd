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
  explicit UopGenerator(Random& random)
      : UopInstructions(random),
        statements_(random,
                    {{&UopGenerator::instruction, 30},
                     {&UopGenerator::diamond, 6},
                     {&UopGenerator::loop, 3},
                     {&UopGenerator::call, 2},
                     {&UopGenerator::table_jump, 1},
                     {&UopGenerator::leave_early, 1},
                     {&UopGenerator::rare_ending, 1}},
                    50),
        budget_(random.one_of({2, 4, 8, 8, 14, 14, 24, 50})) {}

  Draft generate() && {
    if (random_.percent(30)) block(2);
    loop();
    if (random_.percent(30)) block(2);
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
    constexpr size_t kMostRoutines = 3;
    if (routines_.size() < kMostRoutines &&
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
      if (way >= 8) continue;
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

Draft generate_uops(Random& random) { return UopGenerator(random).generate(); }

}  // namespace quintet::fuzz
