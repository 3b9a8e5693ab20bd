#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/fuzz/comparison.h"
#include "tools/fuzz/generators/draft.h"
#include "tools/fuzz/random/random.h"

namespace quintet::fuzz {

struct Generator {
  std::string_view name;
  std::string_view format_name;
  std::string_view extension;
  u32 share;  // of the programs, in percent, when no format is asked for
  u32 fuel_factor;
  Draft (*generate)(Random& random, Size size);

  const Format& format() const;
};

std::span<const Generator> all_generators();
// Throws an ErrorKind::Usage that lists the choices.
const Generator& generator_named(std::string_view name);

struct Case {
  // The case numbered `run` of a seed. A generator or size that is not given is drawn.
  static Case generate(u64 seed, u64 run, const Generator* generator,
                       std::optional<Size> size = {});

  std::string content() const;
  runtime::LoadedProgram load() const;
  // The `quintet diff` command for this case, once its content is in a file.
  std::string replay_command(std::string_view path) const;

  const Generator* generator = nullptr;
  Draft draft;
  Trial trial;
  Size size = Size::Small;
};

}  // namespace quintet::fuzz
