#pragma once

#include "runtime/session.h"

// What `run --stats` adds to a report.
namespace quintet::cli {

struct Timings {
  double load_seconds = 0;
  double run_seconds = 0;  // compiling included
};

void report_stats(const runtime::Session& session, const Timings& timings, Report& report);
void print_stats(const runtime::Session& session, const Timings& timings, Output& out);

}  // namespace quintet::cli
