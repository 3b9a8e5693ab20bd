#include "runtime/tracer.h"

#include <algorithm>

#include "uop/builder.h"

namespace quintet::runtime {
namespace {

using uop::Operand;
using uop::Range;
using uop::Type;

constexpr size_t kMostChangesShown = 8;
constexpr u32 kMostBytesShown = 16;
constexpr u32 kWidestCell = 8;

std::string spell_value(Type type, u64 bits) {
  if (is_float(type)) return fmt::format("{}", std::bit_cast<double>(bits));
  return is_signed(type) ? std::to_string(static_cast<i64>(bits)) : std::to_string(bits);
}

void append(std::string& list, std::string_view separator, std::string_view item) {
  if (!item.empty()) list.append(list.empty() ? "" : separator).append(item);
}

}  // namespace

Tracer::Tracer(Session& session, Output& out)
    : session_(session),
      instance_(session.instance()),
      machine_(instance_.machine()),
      out_(out),
      changes_(machine_) {}

void Tracer::observe() {
  if (session_.stats().instructions > completed_) {
    print(effects());
    ++completed_;
  } else if (session_.outcome() == Outcome::Failed && !place_.empty()) {
    print("fault");
  } else {
    for (const Range run : changes_.find()) changes_.accept(run);
  }
  if (session_.outcome() == Outcome::OutOfFuel) look_ahead();
}

void Tracer::look_ahead() {
  location_ = machine_.location;
  ops_.clear();
  spelling_.clear();
  try {
    uop::Builder builder(instance_.machine(), location_, 1);
    instance_.lower(location_, builder);
    uop::Block block = std::move(builder).finish();
    // Glue that the guest does not count may come before the instruction.
    for (const uop::Step& step : block.steps) {
      if (step.instructions_before == 0) location_ = step.location;
    }
    ops_ = std::move(block.ops);
    spelling_ = instance_.instruction_at(location_);
  } catch (const Error&) {
    // The run is about to meet the same fault, and will report it.
  }
  place_ = instance_.describe(location_);
}

void Tracer::print(std::string_view effects) {
  constexpr size_t kSpellingColumns = 32;
  place_columns_ = std::max(place_columns_, place_.size());
  std::string line = fmt::format("{:6}  {:{}}  ", completed_ + 1, place_, place_columns_);
  line += effects.empty() ? spelling_
                          : fmt::format("{:{}}  -> {}", spelling_, kSpellingColumns, effects);
  out_.print("{}\n", line);
}

std::string Tracer::effects() {
  // Last op first: of several that write one cell, the last has the say.
  std::vector<std::string> found;
  for (auto op = ops_.rbegin(); op != ops_.rend(); ++op) {
    const auto cell = destination_of(*op);
    if (std::string text = cell ? typed_change(*cell, op->lanes) : ""; !text.empty()) {
      found.insert(found.begin(), std::move(text));
    }
  }
  for (Range rest : changes_.find()) {
    const Range whole = rest;
    while (!rest.empty() && found.size() <= kMostChangesShown) {
      if (std::string text = untyped_change(rest); !text.empty()) found.push_back(std::move(text));
    }
    changes_.accept(whole);
  }

  std::string list;
  for (size_t index = 0; index < std::min(found.size(), kMostChangesShown + 1); ++index) {
    append(list, ", ", index < kMostChangesShown ? found[index] : "...");
  }
  append(list, ", ", instance_.outside_changes(location_));
  return list;
}

std::optional<Operand> Tracer::destination_of(const uop::Op& op) const {
  if (op.opcode == uop::Opcode::Store) {
    const u64 address = machine_.get(op.a) * op.scale + op.displacement;
    if (address < machine_.memory_size()) return uop::cell(op.b.type, address);
  }
  const bool many_cells = op.opcode == uop::Opcode::Fill || op.opcode == uop::Opcode::Copy;
  return op.d.is_cell() && !many_cells ? std::optional(op.d) : std::nullopt;
}

std::string Tracer::typed_change(Operand cell, unsigned lanes) {
  const Range range = Range::of(cell, lanes);
  if (!changes_.changed(range)) return {};
  const std::string name = instance_.name_of(cell);
  if (name.empty()) return {};
  changes_.accept(range);
  std::string values;
  for (unsigned lane = 0; lane < lanes; ++lane) {
    append(values, " ", spell_value(cell.type, machine_.get(cell.lane(lane))));
  }
  return fmt::format("{} = {}", name, values);
}

// Describes the start of a change that no micro-op accounts for, and takes it off `rest`. Bytes
// that share a name are one cell; where each has its own, they are shown as bytes.
std::string Tracer::untyped_change(Range& rest) {
  Range cell{rest.begin, rest.begin + 1};
  const std::string name = name_at(rest.begin++);
  if (name.empty() || !changes_.changed(cell)) return {};
  while (cell.size() < kWidestCell && cell.begin > 0 && name_at(cell.begin - 1) == name) {
    --cell.begin;
  }
  while (cell.size() < kWidestCell && name_at(cell.end) == name) ++cell.end;
  if (cell.size() > 1) {
    u64 value = 0;
    std::memcpy(&value, machine_.bytes() + cell.begin, cell.size());
    changes_.accept(cell);
    return fmt::format("{} = {}", name, value);
  }

  const u32 shown_end = std::min(rest.end, cell.begin + kMostBytesShown);
  std::string text = fmt::format("{} = bytes", name);
  for (u32 at = cell.begin; at < shown_end; ++at) {
    text += fmt::format(" {:02x}", machine_.bytes()[at]);
  }
  if (shown_end < rest.end) text += fmt::format(" and {} more", rest.end - shown_end);
  rest.begin = rest.end;
  return text;
}

std::string Tracer::name_at(u32 offset) const {
  if (offset >= machine_.temporaries().begin) return {};
  return instance_.name_of(uop::cell(Type::U8, offset));
}

}  // namespace quintet::runtime
