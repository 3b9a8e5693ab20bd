#include "uop/guest.h"

namespace quintet::uop {

void Guest::host_call(HostCall& call) {
  fail(ErrorCode::Internal, "{}: there is no host function {}", describe(call.location),
       call.function);
}

void Guest::load_outside(Location location, u64 address, std::span<u8> into) {
  fail(ErrorCode::OutOfBounds, "{}: a read of {} bytes at {:#x} is outside memory",
       describe(location), into.size(), address);
}

void Guest::store_outside(Location location, u64 address, Bytes from) {
  fail(ErrorCode::OutOfBounds, "{}: a write of {} bytes at {:#x} is outside memory",
       describe(location), from.size(), address);
}

}  // namespace quintet::uop
