#pragma once

#include "frontends/report.h"
#include "tools/cli/flags.h"

namespace quintet::cli {

// The frame of a command that loads one program and has either a whole result or none. With --json,
// a failure is a report too.
class ReportedCommand {
 public:
  ReportedCommand(const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console) {}

  // Loads the program and calls `body`. Returns the exit code.
  int run(const std::function<void(const runtime::LoadedProgram&)>& body);
  // Prints a report with the status "ok" and these fields; or, without --json, returns false.
  bool print_json(const std::function<void(Report&)>& fields);

 private:
  const Arguments& arguments_;
  Console& console_;
  const Format* format_ = nullptr;
};

// The fields that every "stats" starts with.
void report_counts(const runtime::Stats& stats, Report& report);

}  // namespace quintet::cli
