// Programs of one micro-op, in a loop over awkward values. They are small enough to try a good
// share of all opcodes, types, lane counts and constants together.
#include "tools/fuzz/generators/generators.h"
#include "tools/fuzz/uops/program.h"

namespace quintet::fuzz {
namespace {

using uop::cell;
using uop::constant;
using uop::Domain;
using uop::Form;
using uop::Opcode;
using uop::Operand;
using uop::Type;

constexpr u32 kTrips = 32;
constexpr u32 kTableBytes = 320;  // each trip's operand is a window that slides along a table
constexpr u32 kFixedAt = 2 * kTableBytes;
constexpr u32 kOperandsAt = 704;
constexpr u32 kSumAt = 944;
constexpr Operand kCounter = cell(Type::U32, bench::kRegisters.begin);

class OneOpGenerator : Writer {
 public:
  OneOpGenerator(Random& random, Size size) : Writer(random, size) {}

  Draft generate() && {
    do {
      op_.opcode = static_cast<Opcode>(random_.below(uop::kOpcodeCount));
    } while (!is_pure(op_.opcode));
    op_.lanes = random_.percent(55) ? 1 : static_cast<u8>(random_.between(2, uop::kMaxLanes));
    line({"quintet micro-ops 1"});
    choose_operands();
    line({"0:"});
    std::move(loads_.begin(), loads_.end(), std::back_inserter(draft_.pieces));
    emit(op_);

    // Multiplying by an odd number loses nothing, so one wrong result stays visible.
    const Operand result = is_float(op_.d.type) ? op_.d.as(Type::U64) : op_.d;
    const Operand sum = cell(result.type, kSumAt);
    emit({{.opcode = Opcode::Add, .lanes = op_.lanes, .d = sum, .a = sum, .b = result}});
    if (op_.lanes == 1)
      emit({{.opcode = Opcode::Mul, .d = sum, .a = sum, .b = constant(sum.type, 33)}});
    emit({{.opcode = Opcode::Add, .d = kCounter, .a = kCounter, .b = constant(Type::U32, 1)}});
    emit({{.opcode = Opcode::Branch,
           .condition = uop::Condition::Lt,
           .a = kCounter,
           .b = constant(Type::U32, kTrips)}});
    return std::move(draft_);
  }

 private:
  void emit(const ListedOp& op) { line({"  ", spell(op)}); }

  Type any_type(Domain domain) {
    if (domain == Domain::Float || (domain == Domain::Any && random_.percent(25))) return Type::F64;
    return static_cast<Type>(random_.below(uop::kTypeCount - 1));
  }
  Type like(Type type) {
    return is_float(type) || random_.percent(70) ? type : any_type(Domain::Integer);
  }
  u64 value(Type type) {
    return is_float(type) ? random_.real_bits() : random_.integer(8 * size_of(type));
  }

  Operand varying(Type type, u32 table) {
    const Operand loaded = cell(type, kOperandsAt + 64 * table);
    line({"noise ", name_of(type), " ", table * kTableBytes, " ", kTrips + op_.lanes - 1, " ",
          random_.below(1000000)});
    ListedOp load{{.opcode = Opcode::Load,
                   .lanes = op_.lanes,
                   .d = loaded,
                   .a = kCounter,
                   .displacement = table * kTableBytes}};
    load.scale = static_cast<u8>(std::bit_floor(size_of(type)));
    loads_.push_back(join({"  ", spell(load), "\n"}));
    // The compiler picks shorter code when it knows that some bits are clear.
    if (!is_float(type) && random_.percent(20)) {
      const Operand mask = constant(type, low_bits(random_.between(1, 8 * size_of(type))));
      loads_.push_back(join(
          {"  ",
           spell(
               {{.opcode = Opcode::And, .lanes = op_.lanes, .d = loaded, .a = loaded, .b = mask}}),
           "\n"}));
    }
    return loaded;
  }

  // A constant, or cells that nothing writes.
  Operand fixed(Type type) {
    const bool small = !is_float(type) && random_.percent(40);
    const u32 bound = info(op_.opcode).form == Form::Indexed ? op_.lanes + 1 : 70;
    const auto draw = [&] { return small ? random_.below(bound) : value(type); };
    if (random_.percent(60)) return constant(type, draw());
    std::string values;
    for (unsigned lane = 0; lane < op_.lanes; ++lane) values += join({" ", draw()});
    line({"set ", spell(cell(type, kFixedAt)), values});
    return cell(type, kFixedAt);
  }

  void choose_operands() {
    const Form form = info(op_.opcode).form;
    const Type type = any_type(info(op_.opcode).domain);
    op_.a = random_.percent(8) ? constant(type, value(type)) : varying(type, 0);
    if (form != Form::Unary && form != Form::Convert) {
      const Type other = form == Form::Indexed ? any_type(Domain::Integer) : like(type);
      op_.b = other == type && random_.percent(5) ? op_.a
              : random_.percent(50)               ? fixed(other)
                                                  : varying(other, 1);
    }
    if (form == Form::Select) op_.c = cell(Type::U8, kOperandsAt + random_.one_of({0, 64}));
    if (form == Form::Compare) op_.condition = static_cast<uop::Condition>(random_.below(6));
    if (op_.opcode == Opcode::Math) op_.code = random_.below(uop::kMathFunctionCount);
    if (op_.opcode == Opcode::Reduce) {
      using enum Opcode;
      op_.code = static_cast<u32>(
          is_float(type) ? random_.one_of({Add, Sub, Mul, Div, Rem, Min, Max})
                         : random_.one_of({Add, Sub, Mul, Div, Mod, Min, Max, And, Or, Xor, Shr}));
    }
    if (op_.opcode >= Opcode::Div && op_.opcode <= Opcode::Mod) add_hard_dividends();

    const Type result = form == Form::Compare   ? Type::U8
                        : form == Form::Convert ? any_type(Domain::Any)
                                                : like(type);
    op_.d =
        cell(result, kOperandsAt + random_.one_of({128U, 128U, 128U, 0U, 64U, size_of(type), 61U}));
  }

  // A reciprocal that is slightly off shows first just below the largest multiples of the divisor.
  void add_hard_dividends() {
    const Type type = op_.a.type;
    if (is_float(type) || !op_.b.is_constant() || op_.b.bits == 0) return;
    const u64 divisor =
        is_signed(op_.b.type) && static_cast<i64>(op_.b.bits) < 0 ? -op_.b.bits : op_.b.bits;
    const u64 multiple = low_bits(8 * size_of(type) - is_signed(type)) / divisor * divisor;
    line({"set ", spell(cell(type, 0).lane(kTrips - 4)), " ", multiple - 1, " ", multiple, " ",
          1 - multiple, " ", -multiple});
  }

  ListedOp op_;
  std::vector<std::string> loads_;
};

}  // namespace

Draft generate_one_op(Random& random, Size size) { return OneOpGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
