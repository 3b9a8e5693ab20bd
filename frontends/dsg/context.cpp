#include "frontends/dsg/context.h"

#include <tuple>

namespace quintet::dsg {

u32 Context::leave() {
  if (calls_.empty()) throw Fault{"no constructor is running", ErrorCode::BadJump};
  const u32 return_to = calls_.back().return_to;
  calls_.pop_back();
  const u32 first_private = Cells::private_slot(depth(), 0);
  while (!definitions_.empty() && (definitions_.size() > first_private || !definitions_.back())) {
    definitions_.pop_back();
  }
  return return_to;
}

u32 Context::slot_of(u32 id) const {
  if (id >= kStructureSlots) {
    throw Fault{fmt::format("there is no structure {}; the highest is {}", id, kStructureSlots - 1),
                ErrorCode::Undefined};
  }
  return !calls_.empty() && id < calls_.back().arguments ? calls_.back().slots[id] : id;
}

std::optional<u32> Context::definition(u32 slot) const {
  return slot < definitions_.size() ? definitions_[slot] : std::nullopt;
}

void Context::define(u32 slot, u32 definition) {
  if (slot >= definitions_.size()) definitions_.resize(slot + 1);
  definitions_[slot] = definition;
}

bool operator<(const Context& a, const Context& b) {
  return std::tie(a.calls_, a.definitions_) < std::tie(b.calls_, b.definitions_);
}

u32 Contexts::number_of(const Context& context) {
  if (!(first_ < context)) return 0;
  const auto [entry, is_new] = numbers_.try_emplace(context);
  if (is_new) {
    do {
      if (++last_given_ >= known_.size()) known_.resize(last_given_ + 1);
    } while (known_[last_given_] != nullptr);
    known_[last_given_] = &entry->first;
    entry->second = last_given_;
  }
  return entry->second;
}

void Contexts::keep_only(u32 number) {
  std::erase_if(numbers_, [&](const auto& entry) {
    if (entry.second == number) return false;
    known_[entry.second] = nullptr;
    return true;
  });
  last_given_ = 0;
}

Structure::Structure(u32 structure_id, const Context& context, const Code& code, const Cells& cells)
    : id(structure_id), slot(context.slot_of(id)) {
  const std::optional<u32> start = context.definition(slot);
  if (!start) throw Fault{fmt::format("structure {} is not defined", id), ErrorCode::Undefined};
  definition = *start;
  for (Command c = code.decode(code.decode(definition).next); c.op == Op::StructElem;
       c = code.decode(c.next)) {
    const u32 size = kDataTypes.at(c.bits(4, 0)).size;
    elements.push_back(cells.element(slot, elements.size(), size));
    types.push_back(c.bits(4, 0));
    bytes += size;
  }
}

uop::Operand Structure::element(u32 index) const {
  if (index < elements.size()) return elements[index];
  throw Fault{
      fmt::format("structure {} has no element {}; its last is {}", id, index, elements.size() - 1),
      ErrorCode::OutOfBounds};
}

}  // namespace quintet::dsg
