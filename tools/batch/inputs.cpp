#include "tools/batch/inputs.h"

#include <filesystem>

#include "frontends/registry.h"

namespace quintet::batch {
namespace {

namespace fs = std::filesystem;

class FolderWalk {
 public:
  FolderWalk(const cli::Arguments& arguments, const JobVisitor& visit)
      : output_(arguments.options.text("output").value_or("")),
        any_extension_(arguments.has("format")),
        visit_(visit) {}

  // Entries come in the file system's order: sorting a million names would take memory.
  void walk(const fs::path& folder, const std::string& prefix) const {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      take(*entry, prefix);
    }
    if (!error) return;
    visit_({.name = prefix.empty() ? folder.string() : prefix,
            .file = folder,
            .problem = fmt::format("cannot read {}: {}", folder.string(), error.message())});
  }

 private:
  void take(const fs::directory_entry& entry, const std::string& prefix) const {
    const std::string name = base_name(entry.path().native());
    if (name.starts_with('.')) return;
    std::error_code ignored;
    if (entry.is_directory(ignored)) {
      if (entry.is_symlink(ignored) || fs::equivalent(entry, output_, ignored)) return;
      walk(entry, prefix + name + '/');
    } else if (!entry.is_other(ignored) &&
               (any_extension_ || format_with_extension(name) != nullptr)) {
      visit_({.name = prefix + name, .file = entry.path()});
    }
  }

  fs::path output_;
  bool any_extension_;
  const JobVisitor& visit_;
};

}  // namespace

void list_jobs(const cli::Arguments& arguments, const JobVisitor& visit) {
  for (const std::string& path : arguments.files) {
    std::error_code ignored;
    if (path == "-" || Source(path, {}, nullptr).extension() == ".jsonl") {
      read_manifest(path, visit);
    } else if (fs::is_directory(path, ignored)) {
      FolderWalk(arguments, visit).walk(path, "");
    } else {
      visit({.name = base_name(path), .file = path});
    }
  }
  for (const std::string_view path : arguments.options.all("manifest")) {
    read_manifest(std::string(path), visit);
  }
}

}  // namespace quintet::batch
