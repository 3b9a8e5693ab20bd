#pragma once

#include <map>

#include "tools/cc/analysis/facts.h"
#include "tools/cc/analysis/pass.h"

namespace quintet::cc {

// What is known of each byte, exactly as the emitted code will leave it.
class Memory {
 public:
  struct Byte {
    u8 bits = 0;
    u8 unknown = 0;
    Origin origin = 0;
    Targets targets = 0;
    // A store that does not merge is right only under its own condition.
    u32 writer = 0;
    Conditions::Serial valid_under = 0;
  };

  Memory(const Program& program, Facts& facts, Pass& pass);

  Targets targets_of(Object object);
  Targets unite(Targets a, Targets b);
  std::span<const Object> objects_in(Targets targets) const { return target_sets_[targets]; }

  bool has_room_for(const Function& function) const {
    return stack_top_ + function.frame_bytes <= kMostMemoryBytes;
  }
  // Returns its address.
  u32 push_frame(Specialisation& owner);
  void pop_frame(u32 address) { stack_top_ = address; }
  // Decisions from an earlier pass may name stack that this pass has not reached yet.
  void reserve(u32 end) {
    if (end > bytes_.size()) bytes_.resize(facts_.memory_bytes = end);
  }

  // For one public address.
  void read(u32 address, std::span<Byte> into);
  void write(u32 address, std::span<const Byte> bytes, u32 access);
  // For each of the places that a secret address may stand for.
  void read_any(u32 address, std::span<Byte> into, Origin origin);
  void merge(u32 address, std::span<const Byte> bytes, Origin origin);

 private:
  // With this bit, a writer is the number of the function that has not yet set the byte.
  static constexpr u32 kUnset = u32{1} << 31;
  // No condition has this number, so an unset byte takes the slow path of read().
  static constexpr Conditions::Serial kNever = ~Conditions::Serial{0};

  Targets intern(std::vector<Object> objects);
  void check_validity(Byte& byte);
  void make_merge(u32 access, Origin origin);
  void widen_byte(Byte& byte, const Byte& other, Origin origin);

  Facts& facts_;
  Pass& pass_;
  std::vector<Byte> bytes_;
  u32 stack_top_;
  std::vector<std::vector<Object>> target_sets_;
  std::map<std::vector<Object>, Targets> target_numbers_;
};

inline void unpack(const Value& value, std::span<Memory::Byte> bytes) {
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i].bits = value.bits >> 8 * i;
    bytes[i].unknown = value.unknown >> 8 * i;
    bytes[i].origin = value.origin;
    bytes[i].targets = value.targets;
  }
}

inline Value pack(std::span<const Memory::Byte> bytes, unsigned width) {
  Value value{.targets = bytes[0].targets};
  for (size_t i = bytes.size(); i-- > 0;) {
    value.bits = value.bits << 8 | bytes[i].bits;
    value.unknown = value.unknown << 8 | bytes[i].unknown;
    if (bytes[i].origin != 0) value.origin = bytes[i].origin;
  }
  value.bits &= low_bits(width);
  value.unknown &= low_bits(width);
  value.most = value.possible_ones();
  return value;
}

}  // namespace quintet::cc
