#pragma once

#include <atomic>

#include "tools/batch/manifest.h"
#include "tools/batch/settings.h"

namespace quintet::batch {

// What was found in a folder, and is no job.
struct Skipped {
  std::atomic<u64> images = 0;
  std::vector<std::string> databases;  // the first few
};

// Lists a job for each file, each program under a folder, each core of a database and each line of
// a manifest that the command line names. Their names need not be unique yet.
void list_jobs(const cli::Arguments& arguments, unsigned threads, Skipped& skipped,
               const PieceVisitor& visit);

}  // namespace quintet::batch
