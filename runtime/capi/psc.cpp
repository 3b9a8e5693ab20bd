#include "frontends/psc/controller.h"
#include "frontends/psc/screen.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

static_assert(QUINTET_PSC_SCREEN_ADDRESS == psc::kScreenAt &&
              QUINTET_PSC_SCREEN_WIDTH == psc::kScreenWidth &&
              QUINTET_PSC_SCREEN_HEIGHT == psc::kScreenHeight);

quintet_error* quintet_psc_on_interrupt(quintet_instance* instance,
                                        quintet_psc_interrupt_fn handler, void* context) {
  return guarded([&] {
    auto* controller = &guest_as<psc::Controller>(instance, "psc");
    instance->require_idle();
    if (handler == nullptr) return controller->on_interrupt({});
    controller->on_interrupt([=](u8 number, psc::Controller::Attachment attached) {
      controller->clear_records();
      return instance->ask(handler, context, instance, number, attached.address, attached.count);
    });
  });
}
