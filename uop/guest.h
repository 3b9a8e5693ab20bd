#pragma once

#include <string>

#include "support/error.h"
#include "uop/machine.h"

namespace quintet::uop {

class Builder;
class WireState;

// A micro-op's refusal to go on. `a` and `b` are the values that TrapIf compared, the offset of a
// computed jump, or the bytes that a buffer was asked for and had left.
struct Trap {
  u32 code = 0;
  Location location = 0;
  u64 a = 0;
  u64 b = 0;
};

struct HostCall {
  u32 function = 0;
  Location location = 0;
  u64 a = 0, b = 0, c = 0;
  u64 result = 0;
  bool halt = false;  // set it to end the run once this guest instruction is complete
};

// An Error from inside a step of many instructions, of which `completed` were done.
struct PartialStep : Error {
  PartialStep(Error error, u32 done) : Error(std::move(error)), completed(done) {}
  u32 completed;
};

// All that the engine knows of a running program. Any of these may throw an Error: the run ends,
// and the current instruction does not count.
class Guest {
 public:
  Guest(u32 memory_bytes, u32 register_bytes) : machine_(memory_bytes, register_bytes) {}
  virtual ~Guest() = default;

  Machine& machine() { return machine_; }
  const Machine& machine() const { return machine_; }

  // Lowers the block at `location`, just before its first run, so the live state may guide it. The
  // block is kept, and must stay right whenever control comes back there. The same place may be
  // lowered again at any time, so lowering changes nothing that the guest can see.
  virtual void lower(Location location, Builder& builder) = 0;
  // Every block has just been dropped, so what only blocks refer to can go too.
  virtual void blocks_dropped() {}

  virtual Error explain(const Trap& trap) const = 0;
  // A place for a person to read, such as "demo.psc:12".
  virtual std::string describe(Location location) const = 0;

  virtual void host_call(HostCall& call);
  // A Load or Store that passes the end of memory or touches a kDevice byte, and a Store
  // to a kReadOnly one.
  virtual void load_outside(Location location, u64 address, std::span<u8> into);
  virtual void store_outside(Location location, u64 address, Bytes from);

  // The wire table of a guest that uses the Wires op.
  virtual WireState* wires() { return nullptr; }

 private:
  Machine machine_;
};

// Runs Wires ops. Gate blocks are few and huge, so they are counted and compiled one by one,
// apart from the loops around them.
class WireRunner {
 public:
  virtual ~WireRunner() = default;
  virtual void run(const Op& op) = 0;
};

}  // namespace quintet::uop
