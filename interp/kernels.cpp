#include "interp/handlers.h"
#include "uop/arithmetic.h"

namespace quintet::interp {
namespace {

using uop::Opcode;
using uop::Type;

template <Opcode Operation, Type Element>
void lane_by_lane(u8* d, const u8* a, const u8* b, unsigned lanes) {
  constexpr unsigned kSize = size_of(Element);
  for (unsigned at = 0; at < lanes * kSize; at += kSize) {
    write_as(Element, d + at,
             compute(Operation, Element, read_as(Element, a + at), read_as(Element, b + at)));
  }
}

}  // namespace

Kernel kernel_for(Opcode opcode, Type type) {
#define QUINTET_KERNEL(name, type) lane_by_lane<Opcode::name, Type::type>,
#define QUINTET_ROW(name) {QUINTET_EACH_TYPE(QUINTET_KERNEL, name)},
  static constexpr Kernel kKernels[kQuickOpCount][uop::kTypeCount] = {
      QUINTET_QUICK_OPS(QUINTET_ROW)};
#undef QUINTET_ROW
  for (unsigned i = 0; i < kQuickOpCount; ++i) {
    if (kQuickOps[i] == opcode) return kKernels[i][static_cast<unsigned>(type)];
  }
  return nullptr;
}

}  // namespace quintet::interp
