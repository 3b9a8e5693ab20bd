#pragma once

#include "tools/batch/job.h"

namespace quintet::batch {

// Lists the job on each line of a JSON Lines file; "-" is standard input. A bad line gives a job
// with a problem.
void read_manifest(const std::string& path, const PieceVisitor& visit);

// The last part of a path.
std::string base_name(std::string_view path);

}  // namespace quintet::batch
