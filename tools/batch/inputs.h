#pragma once

#include "tools/batch/manifest.h"
#include "tools/cli/command.h"

namespace quintet::batch {

// Visits a job for each file, each program under a folder and each line of a manifest that the
// command line names. Their names need not be unique yet.
void list_jobs(const cli::Arguments& arguments, const JobVisitor& visit);

}  // namespace quintet::batch
