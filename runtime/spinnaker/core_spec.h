#pragma once

#include "runtime/session.h"
#include "runtime/spinnaker/database.h"

namespace quintet::spinnaker {

// The spec of one core, taken from a database.
struct CoreSpec {
  // `place` is "X,Y,P". A database of one core needs none.
  static CoreSpec open(const std::string& path, std::optional<std::string_view> place,
                       const Options& given);

  // If the spec has labels, reads the rest of the database to resolve its references, and throws
  // what SpiNNaker's loader would. The budget is for each other spec that must run.
  void link(runtime::LoadedProgram& loaded, const runtime::Budget& budget) const;

  std::string path;
  Core core;
  Options given;
  Source source;
  Options options;  // those given, after the database's defaults
};

}  // namespace quintet::spinnaker
