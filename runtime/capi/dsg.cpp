#include "frontends/dsg/execution.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

static_assert(QUINTET_DSG_SLOTS == dsg::kRegionSlots);

namespace {

quintet_dsg_kind kind_of(const dsg::Region& region) {
  switch (region.kind) {
    case dsg::Region::Kind::Empty: break;
    case dsg::Region::Kind::Filled: return QUINTET_DSG_FILLED;
    case dsg::Region::Kind::Unfilled: return QUINTET_DSG_UNFILLED;
    case dsg::Region::Kind::Reference: return QUINTET_DSG_REFERENCE;
  }
  return QUINTET_DSG_EMPTY;
}

}  // namespace

quintet_error* quintet_dsg_get_region(const quintet_instance* instance, uint32_t slot,
                                      quintet_dsg_region* region) {
  return guarded([&] {
    const auto& run = guest_as<dsg::Execution>(instance, "dsg");
    if (slot >= dsg::kRegionSlots)
      throw Error(ErrorKind::Usage, run.regions().why_not_focusable(slot));
    const dsg::Region& held = run.regions()[slot];
    write_struct({.bytes = held.storage.data(),
                  .size = held.size,
                  .written = run.regions().written(slot),
                  .offset = held.takes_room() ? run.image().offset_of(slot) : 0,
                  .label = held.label ? i64{*held.label} : -1,
                  .kind = kind_of(held)},
                 region);
  });
}

quintet_error* quintet_dsg_write_image(const quintet_instance* instance, quintet_write_fn write,
                                       void* context) {
  return guarded([&] {
    const auto& run = guest_as<dsg::Execution>(instance, "dsg");
    if (instance->session().outcome() != runtime::Outcome::Ended) {
      fail(ErrorKind::Usage, "there is no image until the spec has run to its end");
    }
    CallbackOutput out(write, context);
    run.image().write(out, [&](u64 count) {
      static constexpr u8 kZeros[4096] = {};
      for (; count > sizeof kZeros; count -= sizeof kZeros) out.write_bytes(kZeros);
      out.write_bytes({kZeros, count});
    });
  });
}
