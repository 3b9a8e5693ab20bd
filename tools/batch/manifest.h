#pragma once

#include <functional>

#include "tools/batch/job.h"

namespace quintet::batch {

using JobVisitor = std::function<void(Job)>;

// Visits the job on each line of a JSON Lines file; "-" is standard input. A bad line gives a job
// with a problem.
void read_manifest(const std::string& path, const JobVisitor& visit);

// The last part of a path.
std::string base_name(std::string_view path);

}  // namespace quintet::batch
