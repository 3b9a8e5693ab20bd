#include "support/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>

#include "support/error.h"

namespace quintet {
namespace {

constexpr size_t kSmallestHole = 4096;

// Such a name stands for a descriptor that is already open, whatever kind of file is behind it.
bool names_a_descriptor(std::string_view path) {
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

std::string folder_of(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

// Follows links even to a file that does not exist yet, which realpath() would not.
std::string behind_links(std::string path) {
  constexpr int kMostLinks = 40;
  char next[PATH_MAX];
  for (int hop = 0; hop < kMostLinks; ++hop) {
    const ssize_t size = readlink(path.c_str(), next, sizeof next);
    if (size <= 0) break;
    path = (next[0] == '/' ? "" : folder_of(path)) + std::string(next, size);
  }
  return path;
}

// Calls `create` on fresh names beside `target` until one is free. Empty if it fails otherwise.
template <typename Create>
std::string claim_draft_name(const std::string& target, Create create) {
  for (unsigned attempt = 0;; ++attempt) {
    std::string name = fmt::format("{}.quintet-{}-{}.tmp", folder_of(target), gettid(), attempt);
    if (create(name.c_str())) return name;
    if (errno != EEXIST) return {};
  }
}

}  // namespace

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)),
      descriptor_(open_descriptor()),
      stream_(descriptor_, path_ == "-" ? "standard output" : path_) {}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_path_.empty()) unlink(draft_path_.c_str());
}

int OutputFile::open_descriptor() {
  struct stat earlier {};
  const bool exists = stat(path_.c_str(), &earlier) == 0;
  const bool is_new = !exists && errno == ENOENT && !path_.empty();
  int descriptor = -1;
  if (path_ == "-") {
    descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (exists && (!S_ISREG(earlier.st_mode) || names_a_descriptor(path_))) {
    descriptor = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else if (is_new || (exists && access(path_.c_str(), W_OK) == 0)) {
    target_ = behind_links(path_);
    descriptor = open_draft();
    if (descriptor >= 0 && exists) fchmod(descriptor, earlier.st_mode & 0777);
  }
  if (descriptor < 0) fail_with_errno("write", path_);
  return descriptor;
}

// A draft without a name leaves nothing behind even if the process is killed. Naming it later needs
// /proc, and not every file system can make one.
int OutputFile::open_draft() {
  int descriptor = -1;
  if (access("/proc/self/fd", X_OK) == 0) {
    descriptor = open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  }
  if (descriptor < 0) {
    draft_path_ = claim_draft_name(target_, [&](const char* name) {
      descriptor = open(name, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
      return descriptor >= 0;
    });
  }
  return descriptor;
}

void OutputFile::write_zeros(u64 count) {
  if (!target_.empty() && count >= kSmallestHole) {
    stream_.flush();
    const off_t end = lseek(descriptor_, static_cast<off_t>(count), SEEK_CUR);
    if (end < 0 || ftruncate(descriptor_, end) != 0) fail_with_errno("write", path_);
    return;
  }
  static constexpr char kZeros[kSmallestHole] = {};
  while (count > 0) {
    const size_t part = std::min<u64>(count, sizeof kZeros);
    write({kZeros, part});
    count -= part;
  }
}

void OutputFile::commit() {
  stream_.flush();
  if (!target_.empty()) publish();
}

void OutputFile::publish() {
  if (draft_path_.empty()) {
    const std::string draft = fmt::format("/proc/self/fd/{}", descriptor_);
    const auto link_as = [&](const char* name) {
      return linkat(AT_FDCWD, draft.c_str(), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(target_.c_str())) return;
    // A link cannot replace a file; a rename can.
    if (errno == EEXIST) draft_path_ = claim_draft_name(target_, link_as);
    if (draft_path_.empty()) fail_with_errno("write", path_);
  }
  // A network file system may report a full disk only on closing.
  if (close(std::exchange(descriptor_, -1)) != 0) fail_with_errno("write", path_);
  if (std::rename(draft_path_.c_str(), target_.c_str()) != 0) fail_with_errno("write", path_);
  draft_path_.clear();
}

void check_output_path(const std::string& path, const std::string& input) {
  if (path == "-") return;
  struct stat output {};
  struct stat source {};
  if (stat(path.c_str(), &output) != 0) {
    if (errno == ENOENT && !path.empty() && access(folder_of(path).c_str(), W_OK) == 0) return;
  } else if (S_ISREG(output.st_mode) && stat(input.c_str(), &source) == 0 &&
             source.st_dev == output.st_dev && source.st_ino == output.st_ino) {
    fail(ErrorCode::Io, "cannot write {}: it is the program itself", path);
  } else if (S_ISDIR(output.st_mode)) {
    errno = EISDIR;
  } else if (access(path.c_str(), W_OK) == 0) {
    return;
  }
  fail_with_errno("write", path);
}

}  // namespace quintet
