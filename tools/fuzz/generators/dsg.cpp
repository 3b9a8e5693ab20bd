#include <array>
#include <bit>

#include "frontends/dsg/command.h"
#include "tools/fuzz/generators/generators.h"

namespace quintet::fuzz {
namespace {

using dsg::Op;

constexpr u32 kUsesD = 1 << 18;
constexpr u32 kUsesA = 1 << 17;
constexpr u32 kUsesB = 1 << 16;

constexpr u32 kRegions = 3;
constexpr u32 kStructures = 3;  // they share one layout, so any can stand for another
constexpr u32 kGenerators = 2;
constexpr u32 kDistributions = 2;
constexpr u32 kFirstCounter = 10;
constexpr u32 kScratch = 15;

constexpr u32 in_d(u32 reg) { return kUsesD | reg << 12; }
constexpr u32 in_a(u32 reg) { return kUsesA | reg << 8; }
constexpr u32 in_b(u32 reg) { return kUsesB | reg << 4; }

class DsgGenerator : Writer {
 public:
  DsgGenerator(Random& random, Size size)
      : Writer(random, size),
        statements_(random, {{&DsgGenerator::arithmetic, 20},
                             {&DsgGenerator::write, 14},
                             {&DsgGenerator::move, 4},
                             {&DsgGenerator::write_run, 2},
                             {&DsgGenerator::use_pointer, 5},
                             {&DsgGenerator::use_region, 2},
                             {&DsgGenerator::use_structure, 8},
                             {&DsgGenerator::construct, 3},
                             {&DsgGenerator::conditional, 6},
                             {&DsgGenerator::loop, 3},
                             {&DsgGenerator::write_table, 2},
                             {&DsgGenerator::copy_block, 3},
                             {&DsgGenerator::draw, 3},
                             {&DsgGenerator::print, 1}}),
        registers_(random.one_of({2, 4, 10})),
        percent_wide_(random.one_of({0, 10, 50})),
        budget_(scaled(random.one_of({3, 6, 12, 24}))) {}

  Draft generate() && {
    if (random_.percent(15)) draft_.options.add("dialect", "spec");
    for (u32 slot = 0; slot < kRegions; ++slot) reserve(slot);
    emit(Op::SwitchFocus, {});
    for (u32 reg = 0; reg < registers_; ++reg) load_constant(reg);
    for (u32 count = scaled(random_.between(1, 5), 50); count > 0; --count)
      element_types_.push_back(random_.below(dsg::kDataTypes.size()));
    for (u32 id = 0; id < kStructures; ++id) define_structure(id);
    for (u32 id = 0; id < kGenerators; ++id) emit(Op::DeclareRng, number(), {id << 12});
    for (u32 id = 0; id < kDistributions; ++id) declare_distribution(id);
    loop();
    // A constructor may call later ones, which this loop then meets.
    for (constructor_ = 1; constructor_ <= constructors_; ++constructor_) {
      emit(Op::StartConstructor, {constructor_ << 11, 2 << 8, random_.below(4)});
      budget_ = 4;
      block(random_.between(1, 4));
      emit(Op::EndConstructor, {});
    }
    emit(Op::EndSpec, {});
    return std::move(draft_);
  }

 private:
  using Statement = void (DsgGenerator::*)();

  void append(u32 word) {
    draft_.pieces.back().append(reinterpret_cast<const char*>(&word), sizeof word);
  }

  // The command word is the union of `fields`.
  void emit(Op op, std::initializer_list<u32> fields, std::span<const u32> data = {}) {
    u32 word = static_cast<u32>(data.size()) << 28 | static_cast<u32>(op) << 20;
    for (const u32 field : fields) word |= field;
    draft_.pieces.emplace_back();
    append(word);
    for (const u32 each : data) append(each);
  }

  void emit(Op op, u32 datum, std::initializer_list<u32> fields) {
    emit(op, fields, std::span(&datum, 1));
  }

  u32 target() { return random_.below(registers_); }
  u32 source() {
    return loops_ != 0 && random_.percent(30) ? counter(random_.below(loops_)) : target();
  }
  u32 counter(u32 depth) const { return constructor_ == 0 ? kFirstCounter + depth : kScratch - 1; }
  u32 number() { return static_cast<u32>(random_.integer(32)); }
  u32 structure() { return random_.below(kStructures); }
  u32 element() { return random_.below(element_types_.size()); }

  std::vector<u32> immediate(bool wide) {
    const u64 value = random_.integer(wide ? 64 : 32);
    return wide ? std::vector{static_cast<u32>(value), static_cast<u32>(value >> 32)}
                : std::vector{static_cast<u32>(value)};
  }

  // Puts some bits of a changing value in the scratch register.
  u32 masked(u32 mask) {
    emit(Op::Logic, mask, {in_d(kScratch), in_a(source()), static_cast<u32>(dsg::Logic::And)});
    return kScratch;
  }

  void block(u32 statements) {
    for (; statements > 0 && budget_ > 0; --statements) {
      --budget_;
      (this->*statements_.choose(random_))();
    }
  }

  void reserve(u32 slot) {
    const u32 size = size_ != Size::Small  ? 60000
                     : random_.percent(80) ? 6000
                                           : random_.between(40, 1500);
    emit(Op::Reserve, size, {slot});
  }

  void load_constant(u32 reg) {
    emit(Op::Move, {in_d(reg)}, immediate(random_.percent(percent_wide_)));
  }

  void define_structure(u32 id) {
    emit(Op::StartStruct, {id});
    for (const u32 type : element_types_)
      emit(Op::StructElem, {type}, immediate(dsg::kDataTypes[type].size == 8));
    emit(Op::EndStruct, {});
  }

  void move() {
    random_.percent(40) ? load_constant(target())
                        : emit(Op::Move, {in_d(target()), in_a(source())});
  }

  void arithmetic() {
    const bool logic = random_.percent(50);
    const u32 operation = random_.below(logic ? 6 : 3);
    const bool shifts = logic && operation <= static_cast<u32>(dsg::Logic::ShiftRight);
    const bool unary = logic && operation == static_cast<u32>(dsg::Logic::Not);
    std::vector<u32> data;
    const u32 left = random_.percent(90) ? in_a(source()) : 0;
    const u32 right = !unary && random_.percent(55) ? in_b(source()) : 0;
    if (left == 0) data.push_back(number());
    if (right == 0 && !unary) data.push_back(shifts ? random_.below(35) : number());
    const u32 sign_extends = !logic && random_.percent(percent_wide_) ? 1 << 19 : 0;
    emit(logic ? Op::Logic : Op::Arith, {in_d(target()), left, right, operation, sign_extends},
         data);
  }

  void write() {
    const u32 size_code = random_.below(4);
    const u32 repeats =
        random_.percent(12) ? in_b(masked(3)) : random_.one_of({1, 1, 1, 1, 1, 0, 2, 5});
    if (random_.percent(75)) return emit(Op::Write, {size_code << 12, in_a(source()), repeats});
    emit(Op::Write, {size_code << 12, repeats}, immediate(size_code == 3));
  }

  // Long runs of constants are lowered as a whole, and fuel may end inside one.
  void write_run() {
    for (u32 count = random_.percent(25) ? random_.between(30, 40) : 1; count > 0; --count) {
      if (count > 1 && random_.percent(90)) {
        emit(Op::Write, number(), {2 << 12, 1});
        continue;
      }
      const u32 words = random_.skewed(12);
      emit(Op::WriteArray, words, {4});
      for (u32 i = 0; i < words; ++i) append(number());
    }
  }

  void use_pointer() {
    switch (random_.below(7)) {
      case 0: return emit(Op::GetPointer, {in_d(target())});
      case 1: return emit(Op::SetPointer, random_.below(40), {});
      case 2: return emit(Op::SetPointer, random_.between(0, 12) - 4, {1});
      case 3: return emit(Op::SetPointer, {in_a(masked(63)), random_.below(2)});
      case 4:
        return emit(Op::AlignPointer, {random_.percent(30) ? in_a(masked(3)) : random_.below(5),
                                       random_.percent(50) ? in_d(target()) : 0});
      default: emit(Op::Read, {in_d(target()), 1U << random_.below(4)});
    }
  }

  void use_region() {
    switch (random_.below(8)) {
      case 0: {
        const u32 slot = random_.below(kRegions);
        emit(Op::Free, {slot});
        return reserve(slot);
      }
      case 1:
      case 2:
      case 3:
        return emit(Op::SwitchFocus,
                    {in_a(masked(random_.one_of({1, 1, 2, size_ == Size::Small ? 3 : 2})))});
      default: emit(Op::SwitchFocus, {random_.below(kRegions) << 8});
    }
  }

  void use_structure() {
    const u32 index = element();
    switch (random_.below(10)) {
      case 0:
      case 1: return emit(Op::WriteParam, {structure() << 12, in_a(source()), index});
      case 2: {
        const u32 id = structure();
        return emit(Op::WriteParam, {id << 12, index}, immediate(random_.percent(50)));
      }
      case 3:
        return emit(Op::ReadParam,
                    {in_d(target()), random_.percent(50) ? in_a(named_element()) : index << 4,
                     structure()});
      case 4:
        return emit(Op::CopyParam, index << 8 | index,
                    {random_.percent(30) ? in_d(target()) : structure() << 12, structure() << 8});
      case 5:
        return emit(Op::CopyStruct,
                    {random_.percent(15) ? in_d(masked(1)) : structure() << 12, structure() << 8});
      case 6: {
        const std::array parts{random_.below(33), random_.below(32), structure()};
        return emit(Op::WriteParamComponent,
                    parts[0] << 26 | parts[1] << 20 | parts[2] << 8 | index,
                    {random_.percent(50)   ? in_d(source())
                     : random_.percent(50) ? structure() << 8 | index
                     : random_.percent(50) ? structure() << 8 | in_b(named_element())
                                           : in_a(masked(1)) | index});
      }
      case 7:
        if (constructor_ == 0 && random_.percent(20)) return define_structure(structure());
        [[fallthrough]];
      default:
        emit(Op::WriteStruct,
             {random_.percent(15) ? in_a(masked(3)) : random_.one_of({1U, 1U, 1U, 0U, 2U}) << 8,
              structure()});
    }
  }

  void construct() {
    constexpr u32 kMostConstructors = 3;
    if (constructors_ < kMostConstructors && (constructors_ == constructor_ || random_.percent(30)))
      ++constructors_;
    if (constructors_ == constructor_) return write();
    const std::array arguments{structure(), structure()};
    emit(Op::Construct, arguments[1] << 6 | arguments[0],
         {random_.between(constructor_ + 1, constructors_) << 8});
  }

  void conditional() {
    const u32 test = random_.below(8);
    const u32 left = random_.percent(40) ? masked(random_.one_of({1, 2, 3})) : source();
    if (test >= 6 || random_.percent(40)) {
      emit(Op::If, {in_a(left), test, test >= 6 ? 0 : in_b(source())});
    } else {
      emit(Op::If, random_.percent(60) ? random_.skewed(20) : number(), {in_a(left), test});
    }
    block(random_.between(1, 3));
    if (loops_ != 0 && random_.percent(loops_ > 1 ? 25 : 4)) emit(Op::BreakLoop, {});
    if (random_.percent(50)) {
      emit(Op::Else, {});
      block(random_.between(1, 3));
    }
    emit(Op::EndIf, {});
  }

  void loop() {
    if (loops_ == (constructor_ == 0 ? 3 : 1)) return write();
    const u32 step = random_.one_of({1, 1, 1, 2, 7});
    const u32 length =
        step * (endless() && loops_ + constructor_ == 0 ? 1 << 24 : trips(loops_ + constructor_));
    // Some run across zero, and some up to where 32 bits would overflow.
    const u32 start = random_.one_of({0U, 0U, 0U, 1U, -5U, 0x7FFFFFFF - length});
    const u32 reg = random_.percent(4) ? target() : counter(loops_);
    if (loops_ != 0 && random_.percent(35)) {
      emit(Op::Loop, {in_a(masked(7)), reg}, std::array{0U, 1U});
    } else if (random_.percent(20)) {
      const bool step_in_register = random_.percent(50);
      emit(Op::Move, step_in_register ? step : start, {in_d(kScratch)});
      emit(Op::Loop, {step_in_register ? in_b(kScratch) : in_d(kScratch), reg},
           step_in_register ? std::array{start, start + length} : std::array{start + length, step});
    } else {
      emit(Op::Loop, {reg}, std::array{start, start + length, step});
    }
    for (u32 slot = kRegions; loops_ + constructor_ == 0 && size_ != Size::Small && slot-- > 0;) {
      emit(Op::SwitchFocus, {slot << 8});
      emit(Op::SetPointer, 0, {});
    }
    block(loops_++ == 0 ? budget_ : random_.between(1, 4));
    --loops_;
    emit(Op::EndLoop, {});
  }

  void print() {
    if (random_.percent(50)) return emit(Op::PrintValue, {in_a(source()), random_.below(4)});
    emit(Op::PrintStruct, {structure()});
  }

  void declare_distribution(u32 distribution) {
    constexpr u32 kParameters = 9;
    const u32 lowest = random_.one_of({0U, -40000U, 0x8000'0000U});
    const u32 highest = random_.one_of({0U, 3U, 90000U, 0x7FFF'FFFFU});
    emit(Op::StartStruct, {kParameters});
    for (const u32 value : {0U, random_.below(kGenerators), lowest, highest}) {
      emit(Op::StructElem, value, {2});
    }
    emit(Op::EndStruct, {});
    emit(Op::DeclareRandomDist, {distribution << 8, kParameters});
  }

  // The generator refills its state every 624 draws, so some loops draw often enough to see that.
  void draw() {
    if (random_.percent(6))
      return emit(Op::DeclareRng, number(), {random_.below(kGenerators) << 12});
    if (constructor_ == 0 && random_.percent(6))
      return declare_distribution(random_.below(kDistributions));
    for (u32 count = random_.one_of({1, 1, 2, 12}); count > 0; --count) {
      emit(Op::GetRandomNumber, {in_d(target()), random_.below(kDistributions)});
    }
  }

  void copy_block() {
    const u32 address = random_.below(kRegions) << 27;
    emit(Op::Move, address | random_.skewed(60), {in_d(kScratch - 2)});
    const u32 other = masked(random_.one_of({15, 15, 63, 0x1FFF}));
    const bool outward = random_.percent(50);
    const u32 size = random_.percent(25) ? in_a(other) : random_.below(16) << 8;
    emit(Op::BlockCopy,
         {in_d(outward ? kScratch - 2 : other), in_b(outward ? other : kScratch - 2), size});
  }

  // A register that holds the number of an element, or rarely one past the last.
  u32 named_element() {
    const u32 count = element_types_.size();
    return masked(random_.percent(5) && !endless() ? count : std::bit_floor(count) - 1);
  }

  // A short loop that only computes and writes, as a table's does. It may overflow its region.
  void write_table() {
    if (loops_ >= (constructor_ == 0 ? 3 : 1)) return write();
    if (random_.percent(70)) emit(Op::SetPointer, random_.below(9), {});
    emit(Op::Loop, {counter(loops_)}, std::array{0U, random_.between(1, 70), 1U});
    ++loops_;
    for (u32 count = random_.below(3); count > 0; --count) arithmetic();
    for (u32 count = random_.between(1, 2); count > 0; --count) write();
    --loops_;
    emit(Op::EndLoop, {});
  }

  Menu<Statement> statements_;
  u32 registers_;
  u32 percent_wide_;
  u32 budget_;  // of statements
  std::vector<u32> element_types_;
  u32 loops_ = 0;
  u32 constructor_ = 0;  // the one being written, from 1
  u32 constructors_ = 0;
};

}  // namespace

Draft generate_dsg(Random& random, Size size) { return DsgGenerator(random, size).generate(); }

}  // namespace quintet::fuzz
