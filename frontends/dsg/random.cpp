#include "frontends/dsg/random.h"

#include <random>

namespace quintet::dsg {

struct Random::State {
  struct Uniform {
    u32 generator;
    i32 lowest;
    u64 values;
  };
  std::array<std::unique_ptr<std::mt19937>, 16> generators;
  std::array<std::optional<Uniform>, 64> distributions;
};

Random::Random() = default;
Random::~Random() = default;

void Random::clear() { state_.reset(); }

Random::State& Random::state() {
  if (!state_) state_ = std::make_unique<State>();
  return *state_;
}

void Random::seed(u32 generator, u32 seed) {
  state().generators[generator] = std::make_unique<std::mt19937>(seed);
}

void Random::declare(u32 distribution, const Structure& parameters, const uop::Machine& machine) {
  if (parameters.elements.size() < 4) {
    throw Fault{fmt::format("structure {} has {} elements, but a distribution needs 4",
                            parameters.id, parameters.elements.size()),
                ErrorCode::BadOperand};
  }
  const auto value = [&](u32 index) {
    return static_cast<u32>(machine.get(parameters.elements[index]));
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
  if (generator >= state().generators.size() || !state().generators[generator]) {
    throw Fault{fmt::format("generator {} is not declared", generator), ErrorCode::Undefined};
  }
  if (lowest > highest) {
    throw Fault{fmt::format("the minimum, {}, is above the maximum, {}", lowest / 32768.0,
                            highest / 32768.0),
                ErrorCode::BadOperand};
  }
  state().distributions[distribution] = {generator, lowest,
                                         static_cast<u64>(i64{highest} - lowest + 1)};
}

i32 Random::draw(u32 distribution) {
  const auto& uniform = state().distributions[distribution];
  if (!uniform)
    throw Fault{fmt::format("distribution {} is not declared", distribution), ErrorCode::Undefined};
  const u64 bits = (*state_->generators[uniform->generator])();
  return static_cast<i32>(uniform->lowest + static_cast<i64>(bits * uniform->values >> 32));
}

}  // namespace quintet::dsg
