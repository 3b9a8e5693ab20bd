#pragma once

#include "runtime/session.h"
#include "tools/cli/command.h"

namespace quintet::cli {

Flag core_flag();

// The one program that a command names: a file, or with --core a spec in a SpiNNaker database.
struct ProgramFile {
  static ProgramFile open(const Arguments& arguments, const Limits& limits);

  runtime::LoadedProgram load(const Limits& limits) const {
    return runtime::LoadedProgram::load(*format, source, options, limits);
  }
  // For a core with labels, reads the rest of the database to resolve its references, and throws
  // what the loader would. Otherwise does nothing.
  void link(runtime::LoadedProgram& loaded, const runtime::Budget& budget) const;

  Source source;
  const Format* format = nullptr;
  Options options;  // the command line's, after the database's defaults
  std::function<Options(const Limits&, const runtime::Budget&)> resolve_labels;
};

// Opens and loads it under the command line's limits, and shows its warnings.
runtime::LoadedProgram load_program(const Arguments& arguments, Console& console);

}  // namespace quintet::cli
