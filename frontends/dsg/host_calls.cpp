// Commands that are rare or name a structure by a register, and the faults of those that are in
// line.

#include "frontends/dsg/execution.h"
#include "frontends/dsg/write_run.h"
#include "support/printable.h"

namespace quintet::dsg {
namespace {

constexpr u64 kChipMemory = u64{128} << 20;

}  // namespace

void Execution::host_call(uop::HostCall& call) {
  const Place place = Place::of(call.location);
  if (call.function == kDrawAhead) return random_.draw_ahead(call.c);
  if (call.function == kPerformRun) return perform_writes(place, call.a);
  try {
    call.result = perform(code().decode(place.at), place);
  } catch (const Fault& fault) {
    throw error(place.at, fault);
  }
}

// The result lasts until the next call.
const Structure& Execution::structure(u32 id, Place place) const {
  constexpr size_t kMostKept = 256;
  const Context& context = lowered_.contexts[place.context];
  const u32 slot = context.slot_of(id);
  if (structures_.size() == kMostKept) structures_.clear();
  const std::array key{id, slot, context.definition(slot).value_or(~u32{0})};
  return structures_.try_emplace(key, id, context, code(), cells_).first->second;
}

void Execution::perform_writes(Place place, u32 commands) {
  WriteRun progress{.next = place.at};
  try {
    perform_run(code(), regions_, place.focus, commands, progress);
  } catch (const Fault& fault) {
    throw uop::PartialStep(error(progress.next, fault), progress.commands);
  }
}

u64 Execution::perform(const Command& c, Place place) {
  switch (c.op) {
    case Op::Reserve: reserve(c); break;
    case Op::Free: regions_.release(c.bits(4, 0)); break;
    case Op::Reference:
      regions_.reserve(c.bits(4, 0), Region::Kind::Reference, 0, c.label());
      break;
    case Op::BlockCopy: block_copy(c); break;
    case Op::DeclareRng: random_.seed(c.d(), c.data[0]); break;
    case Op::DeclareRandomDist:
      random_.declare(c.bits(13, 8), structure(c.bits(5, 0), place));
      break;
    case Op::GetRandomNumber:
      throw Fault{fmt::format("distribution {} is not declared", c.bits(5, 0)),
                  ErrorCode::Undefined};
    case Op::WriteStruct: write_structure(c, place); break;
    case Op::CopyStruct: return copy_structure(c, place);
    case Op::ReadParam:
      return machine().get(structure(c.bits(3, 0), place).element(value_of(c.a_or(0))));
    case Op::WriteParamComponent:
      return machine().get(
          structure(value_of(c.a_or(c.a())), place).element(value_of(c.b_or(c.bits(7, 0)))));
    case Op::EndSpec: image().check(); break;
    default: print(c, place); break;
  }
  return 0;
}

void Execution::reserve(const Command& c) {
  const u32 slot = c.bits(4, 0);
  const u64 size = (u64{c.data[0]} + 3) / 4 * 4;
  if (size == 0)
    throw Fault{fmt::format("region {} would have no bytes", slot), ErrorCode::BadRegion};
  regions_.check_empty(slot);
  const u64 total = regions_.total_size() + size;
  if (total > limits_.memory_bytes) {
    // A spec that no chip could hold is wrong in itself; any other bound is the caller's.
    const bool of_chip = limits_.memory_bytes == kChipMemory;
    throw Fault{
        fmt::format("region {} of {} bytes brings the total to {}, over {} {} (--max-memory)", slot,
                    size, total, of_chip ? "a chip's" : "the limit of", limits_.memory_bytes),
        {of_chip ? ErrorKind::Program : ErrorKind::Limit, ErrorCode::MaxMemory}};
  }
  regions_.reserve(slot, c.bit(7) ? Region::Kind::Unfilled : Region::Kind::Filled, size,
                   c.has_label() ? std::optional(c.label()) : std::nullopt);
}

void Execution::block_copy(const Command& c) {
  const u32 size = value_of(c.a_or(c.a()));
  const u8* from = regions_.bytes_at(value_of({true, c.b()}), size).data();
  std::memmove(regions_.claim(value_of({true, c.d()}), size).data(), from, size);
}

void Execution::write_structure(const Command& c, Place place) {
  const Structure& source = structure(c.bits(3, 0), place);
  const u64 size = u64{source.bytes} * value_of(c.a_or(c.a()));
  u8* const first = regions_.advance(place.focus, size);
  if (size == 0) return;
  u64 done = 0;
  for (const uop::Operand& element : source.elements) {
    std::memcpy(first + done, machine().bytes() + element.offset(), size_of(element.type));
    done += size_of(element.type);
  }
  for (; done < size; done *= 2) std::memcpy(first + done, first, std::min(done, size - done));
}

u32 Execution::copy_structure(const Command& c, Place place) {
  const Structure& from = structure(value_of(c.a_or(c.a())), place);
  Context changed = lowered_.contexts[place.context];
  const u32 slot = changed.slot_of(value_of(c.d_or(c.d())));
  for (u32 i = 0; i < from.elements.size(); ++i) {
    const uop::Operand element = from.elements[i];
    machine().set(cells_.element(slot, i, size_of(element.type)), machine().get(element));
  }
  changed.define(slot, from.definition);
  return Place{0, lowered_.contexts.number_of(changed), place.focus}.location();
}

std::string Execution::printed_by(const Command& c, Place place) const {
  if (c.op == Op::PrintText) return printable(c.printed_text(code().dialect())) + '\n';
  if (c.op == Op::PrintValue) {
    const uop::Operand reg = c.prints_64_bits() ? cells_.whole(c.a()) : Cells::low(c.a());
    return fmt::format("{}\n",
                       c.uses_a() ? machine().get(reg) : c.printed_number(code().dialect()));
  }
  const Structure& shown = structure(value_of(c.a_or(c.bits(3, 0))), place);
  std::string text = fmt::format("structure {}\n", shown.id);
  for (u32 i = 0; i < shown.elements.size(); ++i) {
    text += fmt::format("  {}: u{} {}\n", i, 8 * size_of(shown.elements[i].type),
                        machine().get(shown.elements[i]));
  }
  return text;
}

void Execution::print(const Command& c, Place place) {
  const std::string text = printed_by(c, place);
  if (text.size() > limits_.text_bytes - printed_bytes_) {
    throw Fault{fmt::format("more than {} bytes printed (--max-text)", limits_.text_bytes),
                ErrorCode::MaxText};
  }
  printed_bytes_ += text.size();
  if (diagnostics != nullptr) diagnostics->write(text);
}

}  // namespace quintet::dsg
