#include "uop/wire_state.h"

#include <algorithm>

namespace quintet::uop {
namespace {

// Tags are read eight at a time, so a read may pass the last wire.
constexpr size_t kTagPadding = 8;
constexpr u64 kExtentStep = 1024;

}  // namespace

WireState::WireState(const WireCode& code, Machine& machine, u32 registers_offset,
                     const Limits& limits)
    : code_(code),
      machine_(machine),
      registers_(*reinterpret_cast<Registers*>(machine.bytes() + registers_offset)),
      limits_{std::min(limits.wires, kMostWires), limits.memory_bytes},
      tags_(limits_.wires + kTagPadding),
      numbers_(limits_.wires) {}

void WireState::reset() {
  tags_.clear(std::max<size_t>(extent_, 1));
  registers_ = {};
  counts = {};
  for (Vector<u32>& words : outputs_) words.clear();
  output_count_ = 0;
}

void WireState::attach(SecretDomain& domain) {
  domain.reserve(slot_of(extent_));
  domain_ = &domain;
}

void WireState::detach() {
  reset();
  domain_ = nullptr;
  extent_ = 0;
}

std::optional<WireFault> WireState::reach(u64 end) {
  if (end <= extent_) return std::nullopt;
  if (end > limits_.wires) return WireFault::OutOfRange;
  const u64 wire_bytes = 1 + sizeof(u32) + (domain_ != nullptr ? domain_->slot_bytes() : 0);
  const u64 affordable = limits_.memory_bytes / wire_bytes;
  if (end > affordable) return WireFault::OutOfMemory;

  const u64 generous = (end + end / 4) / kExtentStep * kExtentStep + kExtentStep;
  const auto extent = static_cast<u32>(std::min({generous, limits_.wires, affordable}));
  if (domain_ != nullptr) domain_->reserve(slot_of(extent));
  extent_ = extent;
  return std::nullopt;
}

bool WireState::input_bit(Party party, u64 index) const {
  const Bytes input = inputs_[static_cast<u8>(party)];
  return index / 8 < input.size() && (input[index / 8] >> index % 8 & 1) != 0;
}

void WireState::append_output(Audience audience, u32 word) {
  for (const Party party : {Party::Alice, Party::Bob}) {
    if (includes(audience, party)) outputs_[static_cast<u8>(party)].push_back(word);
  }
}

}  // namespace quintet::uop
