#include "tools/cc/analysis/memory.h"

namespace quintet::cc {

// The globals are interned in order, so that an ObjectId is also its own set of targets.
Memory::Memory(const Program& program, Facts& facts, Pass& pass)
    : facts_(facts), pass_(pass), bytes_(program.data.size()), stack_top_(program.data.size()) {
  intern({});
  for (const Object& global : std::span(program.globals).subspan(1)) intern({global});
  for (size_t at = 0; at < bytes_.size(); ++at) bytes_[at].bits = program.data[at];
  for (const Program::StoredPointer& pointer : program.pointers_in_data) {
    bytes_[pointer.address].targets = pointer.object;
  }
  facts.memory_bytes = stack_top_;
}

Targets Memory::intern(std::vector<Object> objects) {
  const auto [entry, is_new] = target_numbers_.try_emplace(objects, target_sets_.size());
  if (is_new) target_sets_.push_back(std::move(objects));
  return entry->second;
}

Targets Memory::targets_of(Object object) { return intern({object}); }

Targets Memory::unite(Targets a, Targets b) {
  if (a == b || a == 0 || b == 0) return a | b;
  std::vector<Object> both;
  std::ranges::set_union(target_sets_[a], target_sets_[b], std::back_inserter(both));
  return intern(std::move(both));
}

u32 Memory::push_frame(Specialisation& owner) {
  const u32 address = stack_top_, size = owner.function->frame_bytes;
  stack_top_ += size;
  reserve(stack_top_);
  // An unset byte is taken for zero: either it is never read, or the frame is cleared.
  const Byte unset{.writer = kUnset | owner.number, .valid_under = kNever};
  std::fill_n(bytes_.begin() + address, size, owner.clears_frame ? Byte{} : unset);
  return address;
}

void Memory::make_merge(u32 access, Origin origin) {
  for (std::vector<u32> work = {access}; !work.empty();) {
    Access& store = facts_.accesses[work.back()];
    work.pop_back();
    if (store.merges) continue;
    store.merges = true;
    if (store.origin == 0) store.origin = origin;
    work.insert(work.end(), store.overwritten.begin(), store.overwritten.end());
    pass_.invalidate();
  }
}

void Memory::check_validity(Byte& byte) {
  if (pass_.conditions.implies(byte.valid_under)) return;
  if ((byte.writer & kUnset) != 0) {
    // Clearing changes nothing that the pass has assumed.
    facts_.specialisations[byte.writer & ~kUnset].clears_frame = true;
  } else {
    const Origin origin = facts_.accesses[byte.writer].origin;
    make_merge(byte.writer, origin);
    byte = {.unknown = 0xFF, .origin = origin, .targets = byte.targets};
  }
  byte.valid_under = 0;
}

void Memory::read(u32 address, std::span<Byte> into) {
  for (size_t i = 0; i < into.size(); ++i) {
    Byte& byte = bytes_[address + i];
    if (byte.valid_under != 0) check_validity(byte);
    into[i] = byte;
  }
}

void Memory::write(u32 address, std::span<const Byte> bytes, u32 access) {
  Access& store = facts_.accesses[access];
  const Conditions& conditions = pass_.conditions;
  if (conditions.any()) store.origin = conditions.current().origin;
  if (store.merges) return merge(address, bytes, store.origin);

  u32 noted = access;
  for (size_t i = 0; i < bytes.size(); ++i) {
    Byte& byte = bytes_[address + i];
    if (conditions.any() && byte.writer != noted && (byte.writer & kUnset) == 0 &&
        !conditions.implies(byte.valid_under)) {
      noted = byte.writer;
      if (std::ranges::count(store.overwritten, noted) == 0) store.overwritten.push_back(noted);
    }
    byte = bytes[i];
    byte.writer = access;
    byte.valid_under = conditions.serial();
  }
}

void Memory::widen_byte(Byte& byte, const Byte& other, Origin origin) {
  byte.unknown |= other.unknown | (byte.bits ^ other.bits);
  byte.bits &= ~byte.unknown;
  byte.origin = origin;
  byte.targets = unite(byte.targets, other.targets);
}

void Memory::read_any(u32 address, std::span<Byte> into, Origin origin) {
  for (size_t i = 0; i < into.size(); ++i) {
    Byte& byte = bytes_[address + i];
    if (byte.valid_under != 0) check_validity(byte);
    widen_byte(into[i], byte, origin);
  }
}

// The old value may survive, and with it the doubt about who wrote it.
void Memory::merge(u32 address, std::span<const Byte> bytes, Origin origin) {
  for (size_t i = 0; i < bytes.size(); ++i) widen_byte(bytes_[address + i], bytes[i], origin);
}

}  // namespace quintet::cc
