// Calls out of compiled code. Each keeps in registers the cells that its function leaves alone.

#include "jit/region/translator.h"
#include "uop/arithmetic.h"

namespace quintet::jit {
namespace {

using Micro = uop::Opcode;
using uop::Form;
using uop::Outcome;
using uop::Range;

// Gives 0 if compiled code can go on.
template <typename Perform>
u64 without_throwing(CallSite& site, Perform perform) {
  Host& host = *site.host;
  ++site.times;
  ++*host.calls;
  try {
    host.outcome = perform(*host.guest);
    return host.outcome != Outcome::Next;
  } catch (...) {
    host.thrown = std::current_exception();
    return 1;
  }
}

u64 run_execute(CallSite* site) {
  return without_throwing(*site, [&](uop::Guest& guest) {
    return execute(*site->op, site->location, guest, site->host->trap);
  });
}

u64 run_host_function(CallSite* site, u64 a, u64 b, u64 c) {
  return without_throwing(*site, [&](uop::Guest& guest) {
    const uop::Op& op = *site->op;
    uop::HostCall call{op.code, site->location, a, b, c};
    guest.host_call(call);
    if (op.d.present()) write_as(op.d.type, guest.machine().bytes() + op.d.offset(), call.result);
    return call.halt                        ? Outcome::Halt
           : guest.machine().needs_engine() ? Outcome::Yield
                                            : Outcome::Next;
  });
}

u64 run_kernel(const uop::KernelPlan* plan) {
  plan->run();
  return 0;
}

using LaneFunction = u64(u64 selector, u64 a, u64 b);

u64 apply_math(u64 function, u64 a, u64 b) {
  return uop::apply_to_one(static_cast<uop::MathFunction>(function), a, b);
}
u64 real_power(u64 /*selector*/, u64 a, u64 b) { return uop::power({a}, {b}, 1)[0]; }
u64 real_operation(u64 opcode, u64 a, u64 b) {
  return uop::compute_real(static_cast<Micro>(opcode), a, b);
}
u64 whole_power(u64 is_signed, u64 a, u64 b) { return uop::integer_power(a, b, is_signed != 0); }

}  // namespace

CallSite& Translator::add_call(const Op& op, std::string_view reason) {
  return result_.calls.emplace_back(CallSite{&host_, &op, location_of(op), reason});
}

// For a function that is called directly, and so cannot count its own calls.
void Translator::count_call(const Op& op, std::string_view reason) {
  for (const u64* const count : {&add_call(op, reason).times, host_.calls}) {
    const Address address{pointer_to(count)};
    b_.store(Type::U64, address,
             b_.binary_with(Opcode::Add, Type::U64, b_.load(Kind::Int, Type::U64, address), 1));
  }
}

// SLEEF's own routine for a Math op, on Reals or vectors. kNoValue if there is none.
Value Translator::call_math(const Op& op, Value a, Value b) {
  const Kind kind = std::max(b_[a].kind, Kind::V128);
  const auto function = static_cast<uop::MathFunction>(op.code);
  const void* const routine = direct_routine(function, size_of(kind) / size_of(Type::F64));
  if (routine == nullptr || (b_.known(a) && b_.known(b))) return kNoValue;
  const bool is_scalar = b_[a].kind == Kind::Real;
  // Whatever lay in a spare lane could send the routine down a slow path.
  const auto filled = [&](Value value) { return is_scalar ? b_.splat(kind, value) : value; };
  count_call(op, "math");
  const Value result = function < uop::MathFunction::Atan2
                           ? b_.call(routine, {filled(a)})
                           : b_.call(routine, {filled(a), filled(b)});
  return b_.unary(Opcode::Canon, Type::F64, is_scalar ? b_.half(result, false) : result);
}

// For one lane of an op that has no instructions. Integers are widened already.
Value Translator::call_by_value(const Op& op, Value a, Value b) {
  const bool real = is_float(op.a.type);
  LaneFunction* function = real ? real_operation : whole_power;
  u64 selector = real ? static_cast<u64>(op.opcode) : is_signed(op.a.type);
  if (op.opcode == Micro::Pow && real) function = real_power;
  if (op.opcode == Micro::Math) {
    function = apply_math;
    selector = op.code;
  }
  if (b_.known(a) && b_.known(b)) {
    const u64 folded = function(selector, *b_.known(a), *b_.known(b));
    return real ? b_.real(folded) : b_.integer(folded);
  }
  const auto bits = [&](Value value) {
    return real ? b_.unary(Opcode::Bits, Type::F64, value) : value;
  };
  count_call(op, "math");
  const Value result =
      b_.call(reinterpret_cast<const void*>(function), {b_.integer(selector), bits(a), bits(b)});
  return real ? b_.unary(Opcode::Canon, Type::F64, b_.unary(Opcode::FromBits, Type::F64, result))
              : result;
}

// For a pure op that is better done by one call than by one for each lane.
void Translator::call_kernel(const Op& op) {
  for (const uop::Operand& source : {op.a, op.b, op.c}) {
    if (source.is_cell()) cells().flush(Range::of(source, op.lanes));
  }
  cells().release(Range::of(op.d, op.lanes));
  count_call(op, op.opcode == Micro::Reduce ? "reduction" : "math");
  b_.call(reinterpret_cast<const void*>(run_kernel),
          {pointer_to(&result_.kernels.emplace_front(op, machine_.bytes()))});
}

void Translator::prepare_for_call(const Op& op, uop::Effects effects) {
  cells().flush(effects.reads);
  cells().release(effects.writes);
  if (op.d.is_cell()) cells().release(Range::of(op.d, op.lanes));
  if (!effects.writes.empty()) state_.recent.clear();
}

void Translator::call_guest(const Op& op) {
  const auto argument = [&](uop::Operand operand) {
    if (!operand.present()) return b_.integer(0);
    const Lane lane = read(operand);
    return is_float(lane.type) ? b_.unary(Opcode::Bits, Type::F64, lane.value)
                               : arithmetic_.widened(lane);
  };
  const std::initializer_list<Value> arguments{pointer_to(&add_call(op, "host function")),
                                               argument(op.a), argument(op.b), argument(op.c)};
  prepare_for_call(op, op.effects);
  const Value must_leave = b_.call(reinterpret_cast<const void*>(run_host_function), arguments);
  b_.guard({Cond::Ne, Type::U64, must_leave, b_.integer(0)},
           exit_at(op, Exit::Kind::After, Reason::Host));
}

void Translator::call_guest_if(const Op& op) {
  const Test test = arithmetic_.test(op.condition, read(op.a), read(op.b));
  const float share = footprints_.guest_share(*piece().node, op);
  if (share > 0)
    return either(
        test, share, [&] { call_guest(op); }, [] {});
  b_.guard(test, exit_at(op, Exit::Kind::Before, Reason::NewPath));
}

// For an access that may reach a device, and for fills and copies that are long.
void Translator::call_execute(const Op& op) {
  const Form form = info(op.opcode).form;
  const bool is_access = form == Form::Load || form == Form::Store;
  const Range source =
      form == Form::Copy ? machine_.sweep(op.a, op.source_stride, op.count) : Range{};
  prepare_for_call(op,
                   is_access ? op.effects : uop::Effects{source, footprints_.written_in_bulk(op)});
  for (const uop::Operand& operand : {op.a, op.b, op.c}) {
    if (operand.is_cell()) cells().flush(Range::of(operand, op.lanes));
  }
  if (form == Form::Put || form == Form::PutData || form == Form::Get) {
    cells().flush(Range::of(op.buffer.limit()));
    cells().release(Range::of(op.buffer.cursor()));
  }
  const Value must_leave = b_.call(reinterpret_cast<const void*>(run_execute),
                                   {pointer_to(&add_call(op, is_access ? "device" : "long move"))});
  b_.guard({Cond::Ne, Type::U64, must_leave, b_.integer(0)},
           exit_at(op, Exit::Kind::After, Reason::Host));
}

}  // namespace quintet::jit
