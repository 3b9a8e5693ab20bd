#include "uop/kernels.h"

#include <type_traits>

#include "uop/arithmetic.h"
#include "uop/math.h"

namespace quintet::uop {
namespace {

template <auto Value>
using Constant = std::integral_constant<decltype(Value), Value>;

// Calls `choose` with whichever of the candidates equals `value`, as a compile-time constant.
template <auto... Candidates, typename Choose>
Kernel among(auto value, Choose choose) {
  Kernel found = nullptr;
  ((value == Candidates ? void(found = choose(Constant<Candidates>{})) : void()), ...);
  return found;
}

Kernel each_type(Type type, auto choose) {
  using enum Type;
  return among<U8, U16, U24, U32, U64, I16, I32, I64, F64>(type, choose);
}

Kernel each_wide_type(Type type, auto choose) {
  return among<Type::U64, Type::I64, Type::F64>(type, choose);
}

constexpr Type unsigned_of(Type type) {
  using enum Type;
  return type == I16 ? U16 : type == I32 ? U32 : type == I64 ? U64 : type;
}

constexpr Type bits_of(Type type) { return is_float(type) ? Type::U64 : unsigned_of(type); }

constexpr Type wide_of(Type type) {
  return is_float(type) ? type : is_signed(type) ? Type::I64 : Type::U64;
}

// Writes `lane(i)` to each lane. With `Fixed` lanes, and not 0, the compiler unrolls or vectorises.
template <Type Result, unsigned Fixed>
QUINTET_INLINE void each_lane(u8* d, unsigned lanes, auto lane) {
  constexpr unsigned kSize = size_of(Result);
  if constexpr (Fixed >= 4 && kSize != 3) {
    u8 results[Fixed * kSize];
    for (unsigned i = 0; i < Fixed; ++i) write_as(Result, results + i * kSize, lane(i));
    std::memcpy(d, results, sizeof results);
  } else {
    u64 results[kMaxLanes];
    const unsigned count = Fixed != 0 ? Fixed : lanes;
    for (unsigned i = 0; i < count; ++i) results[i] = lane(i);
    for (unsigned i = 0; i < count; ++i) write_as(Result, d + i * kSize, results[i]);
  }
}

template <Type Element>
QUINTET_INLINE u64 at(const u8* lanes, u64 index) {
  return read_as(Element, lanes + index * size_of(Element));
}

template <Opcode Operation, Type Element, unsigned Fixed>
void lanewise(u8* d, const u8* a, const u8* b, const u8* /*c*/, unsigned lanes) {
  if constexpr (Operation == Opcode::Abs && Element == Type::I16 && Fixed == kMaxLanes) {
    // g++ does not narrow this one from 64 bits by itself.
    using Signed [[gnu::vector_size(16)]] = i16;
    using Unsigned [[gnu::vector_size(16)]] = u16;
    const auto signs = std::bit_cast<Unsigned>(load_unaligned<Signed>(a) >> 15);
    return store_unaligned(d, (load_unaligned<Unsigned>(a) ^ signs) - signs);
  }
  each_lane<Element, Fixed>(d, lanes, [&](unsigned i) {
    return compute(Operation, Element, at<Element>(a, i), at<Element>(b, i));
  });
}

// Vector units shift all lanes by one count, which is also what most programs ask for.
template <Opcode Operation, Type Element>
void shift_octet(u8* d, const u8* a, const u8* b, const u8* c, unsigned lanes) {
  constexpr unsigned kSize = size_of(Element);
  const u64 count = at<Element>(b, 0);
  if (count >= 8 * kSize || std::memcmp(b, b + kSize, (kMaxLanes - 1) * kSize) != 0) {
    return lanewise<Operation, Element, 0>(d, a, b, c, lanes);
  }
  using Unsigned = std::conditional_t<kSize == 2, u16, std::conditional_t<kSize == 4, u32, u64>>;
  using Lane = std::conditional_t<is_signed(Element), std::make_signed_t<Unsigned>, Unsigned>;
  using Octet [[gnu::vector_size(kMaxLanes * kSize)]] = Lane;
  Octet values;
  std::memcpy(&values, a, sizeof values);
  values = Operation == Opcode::Shl ? values << count : values >> count;
  std::memcpy(d, &values, sizeof values);
}

template <Type To, Type From, unsigned Fixed>
void convert_lanes(u8* d, const u8* a, const u8* /*b*/, const u8* /*c*/, unsigned lanes) {
  if constexpr (From == Type::U8 && (To == Type::U16 || To == Type::U32) && Fixed == kMaxLanes) {
    // Left to itself, g++ stores the result in halves, which the next op's one load must wait for.
    using Pair [[gnu::vector_size(16)]] = u64;
    using Octets [[gnu::vector_size(16)]] = u8;
    const auto bytes = std::bit_cast<Octets>(Pair{load_unaligned<u64>(a), 0});
    const Octets widened = __builtin_shufflevector(bytes, Octets{}, 0, 16, 1, 17, 2, 18, 3, 19, 4,
                                                   20, 5, 21, 6, 22, 7, 23);
    if constexpr (To == Type::U16) return store_unaligned(d, widened);
    return convert_lanes<To, Type::U16, Fixed>(d, reinterpret_cast<const u8*>(&widened), nullptr,
                                               nullptr, lanes);
  }
  each_lane<To, Fixed>(d, lanes, [&](unsigned i) { return convert(To, From, at<From>(a, i)); });
}

template <Condition Test, Type Element>
void compare_lanes(u8* d, const u8* a, const u8* b, const u8* /*c*/, unsigned lanes) {
  each_lane<Type::U8, 0>(d, lanes, [&](unsigned i) {
    return u64{holds(Test, Element, at<Element>(a, i), at<Element>(b, i))};
  });
}

template <Type Element>
void select_lanes(u8* d, const u8* a, const u8* b, const u8* c, unsigned lanes) {
  each_lane<Element, 0>(d, lanes, [&](unsigned i) { return at<Element>(c[i] != 0 ? a : b, i); });
}

template <Type Element, unsigned Fixed>
void permute(u8* d, const u8* a, const u8* b, const u8* /*c*/, unsigned lanes) {
  each_lane<Element, Fixed>(d, lanes, [&](unsigned i) {
    return at<Element>(a, at<Element>(b, i) % (Fixed != 0 ? Fixed : lanes));
  });
}

template <Opcode Fold, Type Element>
void reduce(u8* d, const u8* a, const u8* b, const u8* /*c*/, unsigned lanes) {
  constexpr Type kIndex = bits_of(Element);
  u64 totals[kMaxLanes] = {};
  unsigned started = 0;
  for (unsigned i = 0; i < lanes;) {
    // A run of one group, such as all the lanes, stays in a register.
    const u64 group = at<kIndex>(b, i);
    u64 total = at<Element>(a, i++);
    if (group >= lanes) continue;
    if ((started >> group & 1) != 0) total = compute(Fold, Element, totals[group], total);
    for (; i < lanes && at<kIndex>(b, i) == group; ++i) {
      total = compute(Fold, Element, total, at<Element>(a, i));
    }
    totals[group] = total;
    started |= 1U << group;
  }
  const auto lane = [&](unsigned i) { return totals[i]; };
  lanes == kMaxLanes ? each_lane<Element, kMaxLanes>(d, lanes, lane)
                     : each_lane<Element, 0>(d, lanes, lane);
}

void multiply_pairs(u8* d, const u8* a, const u8* b, const u8* /*c*/, unsigned lanes) {
  u64 products[kMaxLanes];
  for (unsigned i = 0; i + 1 < lanes; i += 2) {
    const u64 x[] = {at<Type::F64>(a, i), at<Type::F64>(a, i + 1)};
    const u64 y[] = {at<Type::F64>(b, i), at<Type::F64>(b, i + 1)};
    multiply_complex(products + i, x, y);
  }
  if (lanes % 2 != 0) {
    products[lanes - 1] =
        compute_real(Opcode::Mul, at<Type::F64>(a, lanes - 1), at<Type::F64>(b, lanes - 1));
  }
  if (lanes == 2) return void(std::memcpy(d, products, 2 * sizeof(u64)));
  each_lane<Type::F64, 0>(d, lanes, [&](unsigned i) { return products[i]; });
}

// `c` points to the MathFunction, or is null for Pow.
void transcendental(u8* d, const u8* a, const u8* b, const u8* c, unsigned lanes) {
  if (lanes == 1 && c != nullptr) {
    return store_unaligned(
        d, apply_to_one(MathFunction{*c}, at<Type::F64>(a, 0), at<Type::F64>(b, 0)));
  }
  Lanes x{};
  Lanes y{};
  std::memcpy(x.data(), a, lanes * sizeof(u64));
  std::memcpy(y.data(), b, lanes * sizeof(u64));
  x = c == nullptr ? power(x, y, lanes) : apply(MathFunction{*c}, x, y, lanes);
  std::memcpy(d, x.data(), lanes * sizeof(u64));
}

constexpr bool accepts(Opcode opcode, Type type) {
  const Domain domain = info(opcode).domain;
  return domain == Domain::Any || (domain == Domain::Float) == is_float(type);
}

template <Opcode Operation, Type Given>
Kernel lanewise_for(unsigned lanes) {
  using enum Opcode;
  constexpr bool kShifts = Operation == Shl || Operation == Shr;
  constexpr Type kElement = Operation == Move                           ? bits_of(Given)
                            : is_modular(Operation) || Operation == Shl ? unsigned_of(Given)
                                                                        : Given;
  constexpr bool kIsCommonest =
      Operation == Move || Operation == Add || Operation == Sub || Operation == Mul;
  constexpr bool kIsCommon = is_modular(Operation) || Operation == Abs || Operation == Min ||
                             Operation == Max || (Operation == Div && is_float(Given));
  if constexpr (kShifts && std::has_single_bit(size_of(Given)) && Given != Type::U8) {
    if (lanes == kMaxLanes) return shift_octet<Operation, kElement>;
  }
  if constexpr (kIsCommonest) {
    if (lanes == 2) return lanewise<Operation, kElement, 2>;
    if (lanes == 3) return lanewise<Operation, kElement, 3>;
  }
  if constexpr (kIsCommon) {
    if (lanes == 4) return lanewise<Operation, kElement, 4>;
    if (lanes == kMaxLanes) return lanewise<Operation, kElement, kMaxLanes>;
  }
  return lanewise<Operation, kElement, 0>;
}

Kernel lanewise_for(Opcode opcode, Type type, unsigned lanes) {
  using enum Opcode;
  return among<Move, Neg, Abs, Sign, Add, Sub, Mul, MulHigh, Div, Rem, Mod, Pow, Min, Max, And, Or,
               Xor, Shl, Shr, Sqrt, Floor, Ceil, Round, Trunc>(opcode, [&](auto operation) {
    return each_type(type, [&](auto element) -> Kernel {
      if constexpr (accepts(decltype(operation)::value, decltype(element)::value)) {
        return lanewise_for<decltype(operation)::value, decltype(element)::value>(lanes);
      }
      return nullptr;
    });
  });
}

Kernel converter(Type to, Type from, unsigned lanes) {
  return each_type(to, [&](auto result) {
    return each_type(from, [&](auto source) -> Kernel {
      constexpr Type kFrom = decltype(source)::value;
      constexpr Type kTo =
          is_float(kFrom) ? decltype(result)::value : unsigned_of(decltype(result)::value);
      return lanes == kMaxLanes ? convert_lanes<kTo, kFrom, kMaxLanes>
                                : convert_lanes<kTo, kFrom, 0>;
    });
  });
}

Kernel reducer(Opcode fold, Type type) {
  using enum Opcode;
  return among<Add, Sub, Mul, MulHigh, Div, Rem, Mod, Min, Max, And, Or, Xor, Shl, Shr>(
      fold, [&](auto operation) {
        return each_type(type, [&](auto element) -> Kernel {
          constexpr Opcode kFold = decltype(operation)::value;
          constexpr Type kElement = decltype(element)::value;
          constexpr bool kIsCommon = is_modular(kFold) || kFold == Min || kFold == Max;
          if constexpr (accepts(kFold, kElement) && (kIsCommon || size_of(kElement) == 8)) {
            return reduce < kFold, is_modular(kFold) ? unsigned_of(kElement) : kElement > ;
          }
          return nullptr;
        });
      });
}

// For operands that are all of one type.
Kernel kernel_for(const Op& op, Type type) {
  using enum Condition;
  switch (op.opcode) {
    case Opcode::Convert: return converter(op.d.type, op.a.type, op.lanes);
    case Opcode::MulComplex: return multiply_pairs;
    case Opcode::Math: return transcendental;
    case Opcode::Reduce: return reducer(static_cast<Opcode>(op.code), type);
    case Opcode::Compare:
      return among<Eq, Ne, Lt, Le, Gt, Ge>(op.condition, [&](auto test) {
        return each_wide_type(type, [](auto element) -> Kernel {
          return compare_lanes<decltype(test)::value, decltype(element)::value>;
        });
      });
    case Opcode::Select:
      return each_type(type, [](auto element) -> Kernel {
        return select_lanes<bits_of(decltype(element)::value)>;
      });
    case Opcode::Permute:
      return each_type(type, [&](auto element) -> Kernel {
        constexpr Type kBits = bits_of(decltype(element)::value);
        return op.lanes == 8   ? permute<kBits, 8>
               : op.lanes == 4 ? permute<kBits, 4>
               : op.lanes == 3 ? permute<kBits, 3>
                               : permute<kBits, 0>;
      });
    default:
      if (op.opcode == Opcode::Pow && is_float(type)) return transcendental;
      return lanewise_for(op.opcode, type, op.lanes);
  }
}

// The destination's type if that gives the same result as working in 64 bits.
Type working_type(const Op& op) {
  const Type result = op.d.type;
  const bool keeps_values =
      is_signed(op.a.type) == is_signed(result) && fits_in(op.a, result) && fits_in(op.b, result);
  bool narrow = keeps_values || is_modular(op.opcode) || op.opcode == Opcode::Select;
  if (op.opcode == Opcode::Compare) narrow = false;
  // A negative index, cut short, would name another lane unless their number is a power of two.
  if (op.opcode == Opcode::Permute)
    narrow = std::has_single_bit(op.lanes) || (keeps_values && !is_signed(result));
  if (op.opcode == Opcode::Reduce)
    narrow = keeps_values && reducer(static_cast<Opcode>(op.code), result) != nullptr;
  return narrow ? result : wide_of(op.a.type);
}

}  // namespace

KernelPlan::KernelPlan(const Op& op, u8* machine_bytes)
    : d(machine_bytes + op.d.offset()), lanes(op.lanes) {
  const Type type = op.opcode == Opcode::Convert ? op.a.type : working_type(op);
  kernel = kernel_for(op, type);
  const auto needs_converting = [](Type from, Type to) { return size_of(from) != size_of(to); };
  const auto bind = [&](Operand operand, Type as, u64* constants, Kernel* convert) -> const u8* {
    if (operand.is_cell()) {
      if (needs_converting(operand.type, as))
        *convert = converter(bits_of(as), operand.type, lanes);
      return machine_bytes + operand.offset();
    }
    u8* const bytes = reinterpret_cast<u8*>(constants);
    for (unsigned i = 0; i < kMaxLanes; ++i) write_as(as, bytes + i * size_of(as), operand.bits);
    return bytes;
  };
  Kernel unused = nullptr;
  a = bind(op.a, type, constants_[0], &convert_a);
  b = bind(op.b, type, constants_[1], &convert_b);
  if (op.opcode == Opcode::Select) c = bind(op.c, Type::U8, constants_[2], &unused);
  if (op.opcode == Opcode::Math)
    c = bind(constant(Type::U8, op.code), Type::U8, constants_[2], &unused);
  const bool gives_own_type = op.opcode == Opcode::Convert || op.opcode == Opcode::Compare;
  if (!gives_own_type && needs_converting(type, op.d.type))
    convert_d = converter(op.d.type, type, lanes);
}

void KernelPlan::run() const {
  alignas(16) u8 scratch[3][kMaxLanes * sizeof(u64)];
  const u8* left = a;
  const u8* right = b;
  if (convert_a != nullptr) {
    convert_a(scratch[0], a, nullptr, nullptr, lanes);
    left = scratch[0];
  }
  if (convert_b != nullptr) {
    convert_b(scratch[1], b, nullptr, nullptr, lanes);
    right = scratch[1];
  }
  kernel(convert_d != nullptr ? scratch[2] : d, left, right, c, lanes);
  if (convert_d != nullptr) convert_d(d, scratch[2], nullptr, nullptr, lanes);
}

}  // namespace quintet::uop
