#pragma once

#include <algorithm>
#include <bitset>
#include <map>

#include "frontends/ksasm/host.h"
#include "frontends/ksasm/isa/isa.h"
#include "frontends/ksasm/system_device.h"

namespace quintet::ksasm {

// Memory as the guest sees it: RAM, with devices mapped over parts of it, wrapping at the top.
class Bus {
 public:
  Bus(uop::Machine& machine, u64 most_bytes);
  Bus(const Bus&) = delete;
  Bus& operator=(const Bus&) = delete;

  const SystemDevice& system() const { return system_; }
  void attach(u64 id, Device device);
  // Device 0 is RAM. The range is cut off at the top of memory.
  void map(u32 address, u64 size, u64 device, u32 offset);
  // Unmaps everything, and clears the built-in device.
  void reset();

  // The most pieces that an access of this size can fall into.
  u64 most_pieces(u64 size) const { return std::min<u64>(size, 2 * mappings_.size() + 3); }
  void read(u64 address, std::span<u8> into) const;
  void write(u64 address, Bytes from);

 private:
  static constexpr u32 kCoarseBytes = 4096;

  struct Mapping {
    u32 end;
    u32 offset;
    u64 device;
  };
  using Mappings = std::map<u32, Mapping>;  // by first address; they never overlap

  // The longest start of an access that goes to one place.
  struct Piece {
    u32 size;
    u64 device;
    u32 offset;  // for RAM, the address
  };
  Piece piece_at(u32 address, size_t size) const;
  Mappings::iterator split_at(u32 address);
  void remap(uop::Range range, u64 device, u32 offset);
  void make_system_resident();
  void mark(uop::Range range);
  void unmap(Mappings::iterator first, Mappings::iterator last);

  uop::Machine& machine_;
  u64 most_bytes_;
  SystemDevice system_;
  bool has_own_system_ = true;
  u32 system_moves_ = 0;
  std::map<u64, Device> devices_;
  Mappings mappings_;
  u32 unmappings_ = 0;
  u32 markings_ = 0;
  std::bitset<kMemoryBytes / kCoarseBytes> marked_coarsely_;
};

}  // namespace quintet::ksasm
