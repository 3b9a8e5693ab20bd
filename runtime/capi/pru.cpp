#include "frontends/pru/board.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

namespace {

pru::Board& board_of(const quintet_instance* instance) {
  return guest_as<pru::Board>(instance, "pru");
}

pru::Board& idle_board_of(const quintet_instance* instance) {
  required(instance, "instance")->require_idle();
  return board_of(instance);
}

}  // namespace

quintet_error* quintet_pru_on_output(quintet_instance* instance, quintet_pru_output_fn handler,
                                     void* context) {
  return guarded([&] {
    if (handler == nullptr) return idle_board_of(instance).on_output({});
    idle_board_of(instance).on_output([=](const pru::Event& event) {
      const std::string array(pru::kDeviceNames[static_cast<u8>(event.device)]);
      return instance->ask(handler, context, event.time_us, array.c_str(), event.index,
                           event.value);
    });
  });
}

quintet_error* quintet_pru_on_wait(quintet_instance* instance, quintet_pru_wait_fn handler,
                                   void* context) {
  return guarded([&] {
    if (handler == nullptr) return idle_board_of(instance).on_wait({});
    idle_board_of(instance).on_wait(
        [=](u64 time_us) { return instance->ask(handler, context, time_us); });
  });
}

quintet_error* quintet_pru_get_pin(const quintet_instance* instance, uint8_t pin, bool* level) {
  return guarded([&] { *required(level, "level") = board_of(instance).pin(pin); });
}

quintet_error* quintet_pru_set_pin(quintet_instance* instance, uint8_t pin, bool level,
                                   uint64_t time_us) {
  return guarded([&] { board_of(instance).schedule_pin(time_us, pin, level); });
}

quintet_error* quintet_pru_get_clock(const quintet_instance* instance, uint64_t* time_us) {
  return guarded([&] { *required(time_us, "time_us") = board_of(instance).now_us(); });
}

quintet_error* quintet_pru_advance_clock(quintet_instance* instance, uint64_t microseconds) {
  return guarded([&] { board_of(instance).advance_clock(microseconds); });
}

quintet_error* quintet_pru_find_variable(const quintet_instance* instance, const char* name,
                                         uint64_t* address, size_t* count) {
  return guarded([&] {
    const std::string_view wanted = required(name, "name");
    for (const pru::Symbol* symbol : board_of(instance).symbols()) {
      if (symbol->name != wanted) continue;
      *required(address, "address") = symbol->address + (symbol->is_array ? 1 : 0);
      *required(count, "count") = symbol->is_array ? symbol->length : 1;
      return;
    }
    fail(ErrorKind::Usage, "the program has no variable '{}' at this point", wanted);
  });
}

quintet_error* quintet_pru_returns(const quintet_instance* instance, const int32_t** values,
                                   size_t* count) {
  return guarded([&] {
    const std::span<const i32> returns = board_of(instance).returns();
    *required(values, "values") = returns.data();
    *required(count, "count") = returns.size();
  });
}

quintet_error* quintet_pru_clear_records(quintet_instance* instance) {
  return guarded([&] { board_of(instance).clear_records(); });
}
