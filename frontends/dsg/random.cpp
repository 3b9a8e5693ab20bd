#include "frontends/dsg/random.h"

namespace quintet::dsg {

static_assert(MersenneTwister::kWords == kWordsDrawnAhead);

u8* Random::bytes_of(u32 distribution) const {
  return machine_.bytes() + cells_.distribution(distribution, uop::Type::U8, 0).offset();
}

void Random::clear() {
  generators_ = {};
  if (cells_.words().count != 0) std::memset(bytes_of(0), 0, kDistributions * sizeof(Distribution));
}

void Random::seed(u32 generator, u32 seed) {
  generators_[generator] = std::make_unique<MersenneTwister>(seed);
  draw_ahead(generator);
}

void Random::draw_ahead(u32 generator) {
  const u32 first = generator * kWordsDrawnAhead;
  generators_[generator]->generate(machine_.bytes() + cells_.words().first.lane(first).offset());
  machine_.set(cells_.next_words().first.lane(generator), first);
}

void Random::declare(u32 distribution, const Structure& parameters) {
  if (parameters.elements.size() < 4) {
    throw Fault{fmt::format("structure {} has {} elements, but a distribution needs 4",
                            parameters.id, parameters.elements.size()),
                ErrorCode::BadOperand};
  }
  const auto value = [&](u32 index) {
    return static_cast<u32>(machine_.get(parameters.elements[index]));
  };
  // The document puts the generator after the bounds, and real files put it before them.
  const bool bounds_first = kDataTypes[parameters.types[1]].name == "s1615";
  const u32 generator = value(bounds_first ? 3 : 1);
  const auto lowest = static_cast<i32>(value(bounds_first ? 1 : 2));
  const auto highest = static_cast<i32>(value(bounds_first ? 2 : 3));

  if (value(0) != 0) {
    throw Fault{fmt::format("the distribution's type is {}; only 0, uniform, exists", value(0)),
                ErrorCode::BadOperand};
  }
  if (generator >= generators_.size() || !generators_[generator]) {
    throw Fault{fmt::format("generator {} is not declared", generator), ErrorCode::Undefined};
  }
  if (lowest > highest) {
    throw Fault{fmt::format("the minimum, {}, is above the maximum, {}", lowest / 32768.0,
                            highest / 32768.0),
                ErrorCode::BadOperand};
  }
  store_unaligned(bytes_of(distribution),
                  Distribution{static_cast<u64>(i64{highest} - lowest + 1), lowest, generator,
                               (generator + 1) * kWordsDrawnAhead - 1});
}

}  // namespace quintet::dsg
