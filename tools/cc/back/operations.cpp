#include "tools/cc/back/operations.h"

#include "tools/cc/back/circuits.h"

namespace quintet::cc {

using circuits::resized;

// Narrower values stay bits, since a word would not wrap with them.
bool Operations::is_word(const Specialisation& owner, ValueId id) {
  const ValueFacts& facts = owner.values[id];
  return facts.is_public() && owner.function->values[id].width >= kWordBits &&
         facts.varying() != 0 && facts.varying() >> kWordBits == 0;
}

Word Operations::word(ValueId id) {
  return values_[id].word ? *values_[id].word : builder_.join(bits(id));
}

// A bit that never changes becomes a constant, which leaves its gates dead.
void Operations::define(ValueId id, Bits bits) {
  const ValueFacts& facts = copy_.values[id];
  bits.resize(function_.values[id].width);
  for (size_t i = 0; i < bits.size(); ++i) {
    if ((facts.varying() >> i & 1) == 0) bits[i] = Bit::constant((facts.always_ones >> i & 1) != 0);
  }
  values_[id] = {std::move(bits), std::nullopt};
}

void Operations::define(ValueId id, Word word) {
  define(id, builder_.split(word, kWordBits));
  if (copy_.values[id].varying() != 0) values_[id].word = word;
}

u32 Operations::packed_size(const Specialisation& owner, ValueId slot) {
  return is_word(owner, slot) ? 1 : std::popcount(owner.values[slot].varying());
}

Bits Operations::pack(ValueId id, const Specialisation& owner, ValueId slot) {
  if (is_word(owner, slot)) return {builder_.wire_of(word(id))};
  Bits wires;
  for (u64 rest = owner.values[slot].varying(); rest != 0; rest &= rest - 1) {
    wires.push_back(bits(id)[std::countr_zero(rest)]);
  }
  return wires;
}

void Operations::unpack(ValueId id, std::span<const Bit> wires, const Specialisation& owner,
                        ValueId slot) {
  if (is_word(owner, slot)) return define(id, builder_.word_in(wires[0]));
  Bits all(64);
  size_t next = 0;
  for (u64 rest = owner.values[slot].varying(); rest != 0; rest &= rest - 1) {
    all[std::countr_zero(rest)] = wires[next++];
  }
  define(id, std::move(all));
}

void Operations::lower(ValueId id, Bit enable) {
  const Instruction& instruction = function_.values[id];
  if (instruction.width != 0 && copy_.values[id].varying() == 0) return define(id, Bits());
  if (is_arithmetic(instruction.opcode)) return lower_arithmetic(id, instruction);
  const auto party = static_cast<Party>(instruction.immediate);
  const u32 wires = instruction.size * kWiresPerByte;
  switch (instruction.opcode) {
    case Opcode::Select:
      return define(id, circuits::select(builder_, bits(instruction.c)[0], bits(instruction.a),
                                         bits(instruction.b)));
    case Opcode::Local:
      return define(id, builder_.add(word(kFrameValue), Word::constant(instruction.immediate)));
    case Opcode::Index: return lower_index(id, instruction);
    case Opcode::Load: return define(id, access(id, false, Bits(instruction.width), kOne));
    case Opcode::Fetch: values_[id].bits = access(id, false, Bits(wires), kOne); return;
    case Opcode::Store:
    case Opcode::Put: access(id, true, resized(bits(instruction.b), wires), enable); return;
    case Opcode::Input: return define(id, builder_.input(party, bits(instruction.a)));
    case Opcode::Output: return builder_.output(party, bits(instruction.a));
    default: return;  // a trap, in an arm that is not taken
  }
}

void Operations::lower_arithmetic(ValueId id, const Instruction& instruction) {
  if (is_word(copy_, id)) {
    if (const std::optional<Word> result = compute_word(instruction)) return define(id, *result);
  }
  Bits result = compute_bits(instruction);
  // A constant operand inverts some bits and not others. Left so, that would give every later
  // circuit truth tables of its own, and none could be shared.
  const auto is_plain_wire = [](Bit bit) { return !bit.is_inverted() && !bit.is_constant(); };
  if (instruction.opcode < Opcode::Shl && std::ranges::any_of(result, is_plain_wire)) {
    builder_.cut();
    for (Bit& bit : result) bit = bit.is_constant() ? bit : Bit::of(builder_.plain_wire(bit));
  }
  define(id, std::move(result));
}

Bits Operations::compute_bits(const Instruction& instruction) {
  const Opcode opcode = instruction.opcode;
  if (const std::optional<Bits> bit = load_one_bit(instruction)) return *bit;
  if (const std::optional<Bits> sum = add_with_carry(instruction)) return *sum;
  if (opcode >= Opcode::Shl && opcode <= Opcode::AShr && is_word(copy_, instruction.b)) {
    return shift_by_public_count(instruction);
  }
  const Bits& a = bits(instruction.a);
  const Bits& b = instruction.b != kNoValue ? bits(instruction.b) : a;
  if (opcode == Opcode::Add && copy_.values[instruction.b].is_public()) {
    return circuits::add(builder_, b, a);
  }
  return circuits::compute(builder_, opcode, instruction.width, a, b);
}

// pcflib has no SUB.
std::optional<Word> Operations::compute_word(const Instruction& instruction) {
  const auto scaled = [&](ValueId id, u64 factor) {
    return builder_.multiply(word(id), Word::constant(factor));
  };
  switch (instruction.opcode) {
    case Opcode::Add:
    case Opcode::Sub: {
      const Word b = scaled(instruction.b, instruction.opcode == Opcode::Sub ? ~u64{0} : 1);
      return builder_.add(word(instruction.a), b);
    }
    case Opcode::Mul: {
      const Word b = word(instruction.b);
      return builder_.multiply(word(instruction.a), b);
    }
    case Opcode::Shl: {
      const ValueFacts& count = copy_.values[instruction.b];
      if (count.varying() != 0) return std::nullopt;
      return scaled(instruction.a, compute(Opcode::Shl, instruction.width, 1, count.always_ones));
    }
    case Opcode::Resize:
    case Opcode::SignExtend: return values_[instruction.a].word;
    default: return std::nullopt;
  }
}

// In a + b + carry, where one of the three is a single bit, one adder does for two.
std::optional<Bits> Operations::add_with_carry(const Instruction& instruction) {
  if (instruction.opcode != Opcode::Add) return std::nullopt;
  for (const auto& [inner, other] :
       {std::pair(instruction.a, instruction.b), std::pair(instruction.b, instruction.a)}) {
    const Instruction& sum = function_.values[inner];
    if (sum.opcode != Opcode::Add || copy_.values[inner].is_public()) continue;
    const ValueId terms[] = {other, sum.a, sum.b};
    for (size_t i = 0; i < 3; ++i) {
      if (copy_.values[terms[i]].possible_ones > 1) continue;
      // The left operand is the likelier to come from another adder, and `b` may arrive later.
      return circuits::add(builder_, bits(terms[(i + 2) % 3]), bits(terms[(i + 1) % 3]),
                           bits(terms[i])[0]);
    }
  }
  return std::nullopt;
}

// `words[i] >> count & 1` with a public count is one wire of memory. Shifting a copy of the word
// would need a pointer that moves among the frame's own wires, which ends a compiled run.
std::optional<Bits> Operations::load_one_bit(const Instruction& instruction) {
  if (instruction.opcode != Opcode::And || copy_.values[instruction.b].possible_ones != 1) {
    return std::nullopt;
  }
  const Instruction& shift = function_.values[instruction.a];
  if (shift.opcode != Opcode::LShr && shift.opcode != Opcode::AShr) return std::nullopt;
  if (!is_word(copy_, shift.b)) return std::nullopt;
  ValueId source = shift.a;
  if (function_.values[source].opcode == Opcode::Resize) source = function_.values[source].a;
  const Instruction& load = function_.values[source];
  if (!unchanged_loads_.contains(source) ||
      copy_.values[shift.b].possible_ones >= std::min(load.width, shift.width)) {
    return std::nullopt;
  }
  const Word pointer = pointer_to(word(load.a));
  const Bit bit = builder_.load(builder_.add(pointer, word(shift.b)), 1)[0];
  return Bits{builder_.bit_and(bit, bits(instruction.b)[0])};
}

// Copies from a moving place in the padded value, which takes no gates.
Bits Operations::shift_by_public_count(const Instruction& instruction) {
  const Bits& value = bits(instruction.a);
  const size_t count_bits = std::bit_width(value.size() - 1), padding = size_t{1} << count_bits;
  Word offset = builder_.join(std::span(bits(instruction.b)).first(count_bits));
  if (offset.is_constant()) {
    return circuits::compute(builder_, instruction.opcode, value.size(), value,
                             bits(instruction.b));
  }
  Bits padded(padding, instruction.opcode == Opcode::AShr ? value.back() : kZero);
  const bool left = instruction.opcode == Opcode::Shl;
  padded.insert(left ? padded.end() : padded.begin(), value.begin(), value.end());
  if (left) {
    offset = builder_.add(builder_.multiply(offset, Word::constant(~0U)), Word::constant(padding));
  }
  return builder_.load_within(builder_.gather(padded), offset, value.size());
}

void Operations::lower_index(ValueId id, const Instruction& instruction) {
  if (copy_.values[id].is_public()) {
    const Word offset =
        builder_.multiply(word(instruction.b), Word::constant(instruction.immediate));
    return define(id, builder_.add(word(instruction.a), offset));
  }
  const Bits offset = circuits::compute(builder_, Opcode::Mul, kPointerWidth,
                                        resized(bits(instruction.b), kPointerWidth),
                                        circuits::constant(instruction.immediate, kPointerWidth));
  define(id, circuits::add(builder_, bits(instruction.a), offset));
}

// Returns what was read. For a read, `data` is zeros.
Bits Operations::access(ValueId id, bool writes, Bits data, Bit enable) {
  const Access& access = facts_.accesses[copy_.links[id]];
  const Instruction& instruction = function_.values[id];
  if (writes) forget_loads();
  if (!writes && access.mode == Access::Mode::Direct && !access.strays) unchanged_loads_.insert(id);
  if (access.mode == Access::Mode::Indexed) {
    return access_by_index(access, instruction.a, writes, std::move(data), enable);
  }
  if (access.mode == Access::Mode::Searched) {
    return access_by_search(access, instruction.a, writes, std::move(data), enable);
  }
  if (!access.strays && access.checked_steps.empty()) {
    return access_directly(access, instruction.a, writes, std::move(data), enable);
  }

  const Object& window = access.window;
  if (window.end == 0) return data;
  const Builder::Variable result = builder_.new_variable(data.size());
  builder_.write(result, data);
  const LabelId skip = builder_.new_label();
  const auto skip_if_above = [&](const Bits& number, u64 most) {
    const Bits limit = circuits::constant(most, number.size());
    builder_.branch(circuits::less(builder_, limit, number, false), skip);
  };
  for (const ValueId step : access.checked_steps) {
    skip_if_above(bits(function_.values[step].b), function_.values[step].size - 1);
  }
  const Word offset = builder_.add(word(instruction.a), Word::constant(-window.begin));
  skip_if_above(builder_.split(offset, kWordBits), window.end - window.begin - instruction.size);
  builder_.write(result, access_directly(access, instruction.a, writes, std::move(data), enable));
  builder_.place(skip);
  return builder_.read(result);
}

Bits Operations::access_directly(const Access& access, ValueId address, bool writes, Bits data,
                                 Bit enable) {
  const Word pointer = pointer_to(word(address));
  if (!writes) return builder_.load(pointer, data.size());
  if (access.merges) {
    const ValueId read = access.old_value.value_or(kNoValue);
    const bool is_at_hand = read != kNoValue && bits(read).size() == data.size();
    const Bits old = is_at_hand ? bits(read) : builder_.load(pointer, data.size());
    data = circuits::select(builder_, enable, data, old);
  }
  builder_.store(pointer, data);
  return data;
}

Bits Operations::access_by_index(const Access& access, ValueId address, bool writes, Bits data,
                                 Bit enable) {
  Scans::Shape shape{.writes = writes};
  Scans::Cursor cursor{.enable = enable, .data = std::move(data)};
  Word base = Word::constant(0);
  for (; function_.values[address].opcode == Opcode::Index; address = function_.values[address].a) {
    const Instruction& step = function_.values[address];
    const auto index = std::ranges::find(access.indices, address, &Access::SecretIndex::step);
    if (index == access.indices.end()) {
      base = builder_.add(base, builder_.multiply(word(step.b), Word::constant(step.immediate)));
    } else {
      Scans::add_index(builder_, shape, cursor, bits(step.b),
                       {index->count, static_cast<u32>(step.immediate * kWiresPerByte)});
    }
  }
  cursor.pointer = pointer_to(builder_.add(base, word(address)));
  return scans_.scan(builder_, shape, cursor);
}

Bits Operations::access_by_search(const Access& access, ValueId address, bool writes, Bits data,
                                  Bit enable) {
  for (const Access::Span& span : access.spans) {
    Bits index =
        circuits::subtract(builder_, bits(address), circuits::constant(span.first, kPointerWidth));
    index.erase(index.begin(), index.begin() + std::countr_zero(span.stride));
    Scans::Shape shape{.writes = writes};
    Scans::Cursor cursor{enable, pointer_to(Word::constant(span.first)), {}, std::move(data)};
    Scans::add_index(builder_, shape, cursor, index, {span.count, span.stride * kWiresPerByte});
    data = scans_.scan(builder_, shape, cursor);
  }
  return data;
}

}  // namespace quintet::cc
