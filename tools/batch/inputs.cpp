#include "tools/batch/inputs.h"

#include <filesystem>

#include "frontends/dsg/spec.h"
#include "frontends/registry.h"
#include "runtime/spinnaker/linker.h"
#include "tools/cli/flags.h"

namespace quintet::batch {
namespace {

namespace fs = std::filesystem;

// SpiNNaker's tools write each core's image beside its spec, with the same extension.
bool is_memory_image(const std::string& path) {
  if (Source(path, {}, nullptr).extension() != ".dat") return false;
  return base_name(path).find("_appData_") != std::string::npos ||
         file_starts_as(path, dsg::is_memory_image);
}

// Gathers single files into pieces.
class FileList {
 public:
  FileList(Skipped& skipped, const PieceVisitor& visit) : skipped_(skipped), visit_(visit) {}

  // A file that was found in a folder, and not named, may turn out to be no job.
  void add(Job job, bool was_found) {
    constexpr size_t kFilesInAPiece = 512;
    files_.push_back({std::move(job), was_found});
    if (files_.size() == kFilesInAPiece) flush();
  }

  void flush() {
    if (files_.empty()) return;
    visit_([files = std::exchange(files_, {}), &images = skipped_.images](const JobVisitor& visit) {
      for (const auto& [job, was_found] : files) {
        if (was_found && is_memory_image(job.file)) {
          ++images;
        } else {
          visit(job);
        }
      }
    });
  }

  void skip_database(std::string path) {
    constexpr size_t kMostNamed = 5;
    if (skipped_.databases.size() < kMostNamed) skipped_.databases.push_back(std::move(path));
  }

 private:
  Skipped& skipped_;
  const PieceVisitor& visit_;
  std::vector<std::pair<Job, bool>> files_;
};

class FolderWalk {
 public:
  FolderWalk(const cli::Arguments& arguments, FileList& files)
      : output_(arguments.options.text("output").value_or("")),
        any_extension_(arguments.has("format")),
        files_(files) {}

  // Entries come in the file system's order: sorting a million names would take memory.
  void walk(const fs::path& folder, const std::string& prefix) const {
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      take(*entry, prefix);
    }
    if (!error) return;
    files_.add({.name = prefix.empty() ? folder.string() : prefix,
                .file = folder,
                .problem = fmt::format("cannot read {}: {}", folder.string(), error.message())},
               false);
  }

 private:
  void take(const fs::directory_entry& entry, const std::string& prefix) const {
    const std::string name = base_name(entry.path().native());
    if (name.starts_with('.')) return;
    std::error_code ignored;
    if (entry.is_directory(ignored)) {
      if (entry.is_symlink(ignored) || fs::equivalent(entry, output_, ignored)) return;
      walk(entry, prefix + name + '/');
    } else if (name.starts_with("ds") && name.ends_with(".sqlite3")) {
      files_.skip_database(entry.path());
    } else if (!entry.is_other(ignored) &&
               (any_extension_ || format_with_extension(name) != nullptr)) {
      files_.add({.name = prefix + name, .file = entry.path()}, true);
    }
  }

  fs::path output_;
  bool any_extension_;
  FileList& files_;
};

void list_cores(const std::string& path, const cli::Arguments& arguments, unsigned threads,
                const PieceVisitor& visit) {
  const Options& given = arguments.format_options;
  const auto linker = std::make_shared<const spinnaker::Linker>(
      path, spinnaker::Linker::Settings{given, cli::read_limits(arguments),
                                        cli::read_budget(arguments), threads});
  for (const spinnaker::Rows& rows : linker->pieces()) {
    visit([path, &given, linker, rows](const JobVisitor& visit_job) {
      spinnaker::Database database(path);
      database.visit(rows, [&](const spinnaker::Core& core) {
        spinnaker::Linker::Link link = linker->link(core);
        Job job{core.place.name(), path, std::move(link.error), database.defaults_for(core, given),
                core.row};
        for (const auto& [name, value] : link.options.entries()) job.options.add(name, value);
        visit_job(std::move(job));
      });
    });
  }
}

}  // namespace

void list_jobs(const cli::Arguments& arguments, unsigned threads, Skipped& skipped,
               const PieceVisitor& visit) {
  FileList files(skipped, visit);
  for (const std::string& path : arguments.files) {
    std::error_code ignored;
    if (path == "-" || Source(path, {}, nullptr).extension() == ".jsonl") {
      files.flush();
      read_manifest(path, visit);
    } else if (fs::is_directory(path, ignored)) {
      FolderWalk(arguments, files).walk(path, "");
    } else if (spinnaker::is_database(path)) {
      files.flush();
      list_cores(path, arguments, threads, visit);
    } else {
      files.add({.name = base_name(path), .file = path}, false);
    }
  }
  files.flush();
  for (const std::string_view path : arguments.options.all("manifest")) {
    read_manifest(std::string(path), visit);
  }
}

}  // namespace quintet::batch
