// The check that --verify makes of register allocation.

#include <gtest/gtest.h>

#include "jit/backend/allocation_verifier.h"
#include "jit/ir/builder.h"

namespace quintet::jit {
namespace {

TEST(AllocationVerifier, FindsTwoLiveValuesInOneRegister) {
  Builder b;
  const Value first = b.load(Kind::Int, Type::U64, {b.base(), 0});
  const Value second = b.load(Kind::Int, Type::U64, {b.base(), 8});
  b.store(Type::U64, {b.base(), 16}, b.binary(Opcode::Sub, Type::U64, first, second));
  b.leave(b.add_exit({}));
  const Layout layout = lay_out(b.function());
  const RegisterFile registers{{1, 2}, {1}};
  Allocation allocation = allocate_registers(b.function(), layout, registers);
  EXPECT_EQ(verify_allocation(b.function(), layout, registers, allocation), "");

  allocation.places[second] = allocation.places[first];
  EXPECT_NE(verify_allocation(b.function(), layout, registers, allocation), "");
}

}  // namespace
}  // namespace quintet::jit
