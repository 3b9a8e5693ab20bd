#include "tools/batch/output_paths.h"

#include <sys/stat.h>

#include <algorithm>
#include <cctype>
#include <cerrno>

#include "support/output_file.h"
#include "tools/batch/settings.h"

namespace quintet::batch {

bool is_confined(std::string_view name) {
  for (;;) {
    const std::string_view part = name.substr(0, name.find('/'));
    if (part.empty() || part == "." || part == "..") return false;
    if (part.size() == name.size()) return true;
    name.remove_prefix(part.size() + 1);
  }
}

std::string output_name(const std::string& job_name, std::string_view extension) {
  if (extension.starts_with('.')) extension.remove_prefix(1);
  std::string name = fmt::format("{}.{}", job_name, extension);
  const auto is_plain = [](u8 letter) { return std::isalnum(letter) != 0; };
  if (extension.empty() || !std::ranges::all_of(extension, is_plain) || name == kRecordsFile) {
    fail(ErrorKind::Usage, "in a batch an output file is given by its extension, not by '{}'",
         extension);
  }
  return name;
}

std::string prepare_output(const std::string& folder, const std::string& name,
                           const std::string& input) {
  for (size_t end = name.find('/');; end = name.find('/', end + 1)) {
    const bool is_folder = end != std::string::npos;
    std::string path = folder + '/' + name.substr(0, end);
    struct stat found {};
    if (lstat(path.c_str(), &found) != 0) {
      if (is_folder && mkdir(path.c_str(), 0777) != 0 && errno != EEXIST) {
        fail_with_errno("make the folder", path);
      }
    } else if ((found.st_mode & S_IFMT) != (is_folder ? S_IFDIR : S_IFREG)) {
      fail(ErrorKind::Usage, "cannot write {}/{}: {} is not a plain {}", folder, name, path,
           is_folder ? "folder" : "file");
    } else if (!is_folder) {
      check_output_path(path, input);
    }
    if (!is_folder) return path;
  }
}

}  // namespace quintet::batch
