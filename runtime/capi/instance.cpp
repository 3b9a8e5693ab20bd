#include "runtime/capi/instance.h"

#include <bit>

#include "frontends/json_report.h"
#include "frontends/registry.h"

using namespace quintet;
using namespace quintet::capi;
using runtime::Outcome;

namespace {

std::unique_ptr<Instance> instantiate(const runtime::LoadedProgram& loaded,
                                      const quintet_instance_options& given) {
  const Options own = options_of(given.settings, given.setting_count);
  check_options(*loaded.format, own);
  Options options = loaded.options;
  for (const Options::Entry& option : own.entries()) {
    if (find_option(*loaded.format, option.first)->role == OptionSpec::Role::Load) {
      fail(ErrorKind::Usage, "the setting '{}' must be given when the program loads", option.first);
    }
    options.add(option.first, option.second);
  }
  std::unique_ptr<Instance> instance = loaded.program->instantiate(options, loaded.limits);
  instance->inherited_warnings = loaded.program->warnings;
  warn_of_repeats(*loaded.format, loaded.options, instance->inherited_warnings);
  warn_of_repeats(*loaded.format, own, instance->inherited_warnings);
  return instance;
}

Instance& guest_of(const quintet_instance* instance) {
  return required(instance, "instance")->session().instance();
}

void check_values(const void* values, size_t count, size_t value_size) {
  if (value_size > sizeof(i64) || !std::has_single_bit(value_size)) {
    fail(ErrorKind::Usage, "value_size is {}, not 1, 2, 4 or 8", value_size);
  }
  if (count != 0) required(values, "values");
}

}  // namespace

quintet_instance::quintet_instance(const runtime::LoadedProgram& loaded,
                                   const quintet_instance_options& options)
    : print_(options.print, options.context),
      trace_(options.trace, options.context),
      dump_(options.dump_jit, options.context),
      budget_(budget_of(options)),
      session_(*loaded.format, instantiate(loaded, options), engine_with_dump(options)) {
  session_.instance().diagnostics = print_.if_given();
}

runtime::EngineOptions quintet_instance::engine_with_dump(const quintet_instance_options& options) {
  runtime::EngineOptions engine = engine_of(options);
  engine.dump = dump_.if_given();
  return engine;
}

quintet_stop quintet_instance::run(uint64_t fuel) {
  require_idle();
  // To the engine, a pause is an end that it knows how to go on from.
  if (std::exchange(paused_, false)) session_.reopen();
  budget_.fuel = fuel;
  running_ = true;
  const Outcome outcome = trace_.if_given() != nullptr ? run_traced() : session_.run(budget_);
  running_ = false;
  switch (outcome) {
    case Outcome::Failed: throw_failure();
    case Outcome::OutOfFuel: return QUINTET_OUT_OF_FUEL;
    case Outcome::TimedOut: return QUINTET_TIMED_OUT;
    case Outcome::Cancelled: return QUINTET_CANCELLED;
    default: return paused_ ? QUINTET_PAUSED : QUINTET_ENDED;
  }
}

Outcome quintet_instance::run_traced() {
  try {
    if (!tracer_) tracer_.emplace(session_, trace_);
    return session_.run_stepwise(budget_, [&] { tracer_->observe(); });
  } catch (...) {
    running_ = false;
    throw;
  }
}

void quintet_instance::throw_failure() const {
  Error error = *session_.error();
  if (host_failed_) {
    const Instance& guest = session_.instance();
    error.message = fmt::format("{}: {}", guest.describe(guest.machine().location), error.message);
  }
  throw Error(std::move(error));
}

void quintet_instance::reset() {
  require_idle();
  tracer_.reset();
  session_.reset();
  paused_ = false;
  host_failed_ = false;
}

void quintet_instance::write_files() {
  session_.instance().write_files(session_.outcome() == Outcome::Ended && !paused_);
}

void quintet_instance::require_idle() const {
  if (running_) fail(ErrorKind::Usage, "a callback cannot do this to the instance that called it");
}

void quintet_instance::check(quintet_error* returned) {
  if (returned == nullptr) return;
  host_failed_ = running_;
  rethrow(returned);
}

quintet_error* quintet_instance_new(const quintet_program* program,
                                    const quintet_instance_options* options,
                                    quintet_instance** instance) {
  return guarded([&] {
    *required(instance, "instance") = nullptr;
    *instance = new quintet_instance(required(program, "program")->loaded, read_struct(options));
  });
}

void quintet_instance_free(quintet_instance* instance) {
  const LibraryScope scope;
  delete instance;
}

quintet_error* quintet_instance_run(quintet_instance* instance, uint64_t fuel, quintet_stop* stop) {
  quintet_stop why = QUINTET_FAILED;
  quintet_error* error = guarded([&] { why = required(instance, "instance")->run(fuel); });
  if (stop != nullptr) *stop = why;
  return error;
}

void quintet_instance_cancel(quintet_instance* instance) { instance->session().cancel(); }

// A reset is on a host's hot path, and needs no LibraryScope: it does no float arithmetic, calls no
// callback and reaches no cancellation point.
quintet_error* quintet_instance_reset(quintet_instance* instance) {
  return error_from([&] { required(instance, "instance")->reset(); });
}

quintet_error* quintet_instance_read(quintet_instance* instance, uint64_t address, void* values,
                                     size_t count, size_t value_size) {
  return guarded([&] {
    check_values(values, count, value_size);
    auto* to = static_cast<u8*>(values);
    for (const i64 value : guest_of(instance).peek(address, count)) {
      std::memcpy(std::exchange(to, to + value_size), &value, value_size);
    }
  });
}

quintet_error* quintet_instance_write(quintet_instance* instance, uint64_t address,
                                      const void* values, size_t count, size_t value_size) {
  return guarded([&] {
    check_values(values, count, value_size);
    std::vector<i64> widened(count);
    const auto* from = static_cast<const u8*>(values);
    for (i64& value : widened) {
      std::memcpy(&value, std::exchange(from, from + value_size), value_size);
    }
    guest_of(instance).poke(address, widened);
  });
}

quintet_error* quintet_instance_position(quintet_instance* instance, quintet_write_fn write,
                                         void* context) {
  return guarded([&] {
    const Instance& guest = guest_of(instance);
    CallbackOutput(write, context).write(guest.describe(guest.machine().location));
  });
}

quintet_error* quintet_instance_report(quintet_instance* instance, quintet_write_fn write,
                                       void* context) {
  return guarded([&] {
    CallbackOutput out(write, context);
    JsonReport report(out);
    report.begin_object();
    required(instance, "instance")->session().report(report);
    report.end();
  });
}

quintet_error* quintet_instance_summary(quintet_instance* instance, quintet_write_fn write,
                                        void* context) {
  CallbackOutput out(write, context);
  return guarded([&] { guest_of(instance).summarize(out); });
}

quintet_error* quintet_instance_write_files(quintet_instance* instance) {
  return guarded([&] { required(instance, "instance")->write_files(); });
}

quintet_error* quintet_instance_stats(const quintet_instance* instance, quintet_stats* stats) {
  return guarded([&] {
    const runtime::Stats& counts = required(instance, "instance")->session().stats();
    write_struct({.instructions = counts.instructions,
                  .jit_instructions = counts.jit_instructions,
                  .compilations = counts.compilations,
                  .code_bytes = counts.code_bytes,
                  .invalidations = counts.invalidations,
                  .compile_seconds = counts.compile_seconds,
                  .jit_unavailable = counts.jit_unavailable.c_str(),
                  .exits = counts.exits,
                  .calls = counts.calls},
                 stats);
  });
}

quintet_error* quintet_instance_hot_places(const quintet_instance* instance, size_t most,
                                           quintet_hot_place_fn visit, void* context) {
  return guarded([&] {
    const Instance& guest = guest_of(instance);
    for (const runtime::HotPlace& place : instance->session().executor().hottest_places(most)) {
      rethrow(call_host(required(visit, "visit"), context, guest.describe(place.location).c_str(),
                        place.instructions, place.compiled, place.reason.c_str()));
    }
  });
}

quintet_error* quintet_instance_transitions(const quintet_instance* instance, size_t most,
                                            quintet_transition_fn visit, void* context) {
  return guarded([&] {
    const Instance& guest = guest_of(instance);
    for (const runtime::Transition& each :
         instance->session().executor().commonest_transitions(most)) {
      rethrow(call_host(required(visit, "visit"), context, guest.describe(each.location).c_str(),
                        each.is_call, std::string(each.reason).c_str(), each.times));
    }
  });
}
