#pragma once

#include "runtime/session.h"
#include "runtime/spinnaker/core_spec.h"
#include "tools/cli/command.h"

namespace quintet::cli {

Flag core_flag();

// The one program that a command names: a file, or with --core a spec in a SpiNNaker database.
struct ProgramFile {
  static ProgramFile open(const Arguments& arguments, const Limits& limits);

  runtime::LoadedProgram load(const Limits& limits) const {
    return runtime::LoadedProgram::load(*format, source, options, limits);
  }

  Source source;
  const Format* format = nullptr;
  Options options;  // the command line's, after the database's defaults
  std::optional<spinnaker::CoreSpec> core;
};

// Opens and loads it under the command line's limits, and shows its warnings.
runtime::LoadedProgram load_program(const Arguments& arguments, Console& console);

}  // namespace quintet::cli
