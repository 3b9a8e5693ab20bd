#pragma once

#include <string>
#include <string_view>

namespace quintet::batch {

// Whether a name, taken as a path, stays below the folder that it starts in and is the only
// spelling of its place.
bool is_confined(std::string_view name);

// NAME.EXTENSION. The extension has no dot, so different names give different files.
std::string output_name(const std::string& job_name, std::string_view extension);

// Makes the subfolders that lead to `name` and returns its path. Refuses to follow a link, which
// could lead out of `folder`, and to replace `input`.
std::string prepare_output(const std::string& folder, const std::string& name,
                           const std::string& input);

}  // namespace quintet::batch
