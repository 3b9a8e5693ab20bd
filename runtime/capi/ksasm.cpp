#include "frontends/ksasm/host.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

namespace {

ksasm::Host& host_of(const quintet_instance* instance) {
  return guest_as<ksasm::Host>(instance, "ksasm");
}

ksasm::Host& idle_host_of(const quintet_instance* instance) {
  required(instance, "instance")->require_idle();
  return host_of(instance);
}

}  // namespace

quintet_error* quintet_ksasm_attach_device(quintet_instance* instance, uint64_t id,
                                           quintet_ksasm_read_fn read, quintet_ksasm_write_fn write,
                                           void* context) {
  return guarded([&] {
    ksasm::Device device;
    if (read != nullptr) {
      device.read = [=](u32 offset, std::span<u8> into) {
        std::ranges::fill(into, 0);
        instance->check(call_host(read, context, offset, into.data(), into.size()));
      };
    }
    if (write != nullptr) {
      device.write = [=](u32 offset, Bytes from) {
        instance->check(call_host(write, context, offset, from.data(), from.size()));
      };
    }
    idle_host_of(instance).attach(id, std::move(device));
  });
}

quintet_error* quintet_ksasm_on_debug(quintet_instance* instance, quintet_ksasm_debug_fn handler,
                                      void* context) {
  return guarded([&] {
    if (handler == nullptr) return idle_host_of(instance).on_debug({});
    idle_host_of(instance).on_debug([=](ksasm::DebugEvent event, std::string_view text) {
      instance->check(call_host(handler, context, event == ksasm::DebugEvent::String, text.data(),
                                text.size()));
    });
  });
}

quintet_error* quintet_ksasm_on_frame(quintet_instance* instance, quintet_ksasm_frame_fn handler,
                                      void* context) {
  return guarded([&] {
    if (handler == nullptr) return idle_host_of(instance).on_sleep({});
    idle_host_of(instance).on_sleep(
        [=](u64 frames) { return instance->ask(handler, context, frames); });
  });
}

quintet_error* quintet_ksasm_frames(const quintet_instance* instance, uint64_t* frames) {
  return guarded([&] { *required(frames, "frames") = host_of(instance).frames(); });
}

quintet_error* quintet_ksasm_terminal(const quintet_instance* instance, quintet_write_fn write,
                                      void* context) {
  return guarded([&] { CallbackOutput(write, context).write(host_of(instance).terminal()); });
}
