#include "tools/batch/journal.h"

#include <sys/file.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "support/output_file.h"
#include "tools/batch/settings.h"

namespace quintet::batch {
namespace {

using Json = nlohmann::json;

// Empty for a line that was cut short.
std::optional<Journal::Record> parse_record(const std::string& line, const std::string& path) {
  try {
    const Json object = Json::parse(line);
    if (object.at("version").get<u64>() > kRecordVersion) {
      fail(ErrorKind::Usage, "cannot resume from {}: a newer quintet wrote it", path);
    }
    const auto status = object.at("status").get<std::string>();
    return Journal::Record{.name = object.at("name").get<std::string>(),
                           .status = status == "ok"      ? Status::Ok
                                     : status == "limit" ? Status::Limit
                                                         : Status::Error,
                           .key = parse_number(object.value("key", "")),
                           .outputs = object.value("outputs", std::vector<std::string>())};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

Journal::Journal(std::string folder)
    : folder_(std::move(folder)), path_(fmt::format("{}/{}", folder_, kRecordsFile)) {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error) fail(ErrorKind::Usage, "cannot make the folder {}: {}", folder_, error.message());
  lock_.reset(std::fopen(folder_.c_str(), "re"));
  if (!lock_) fail_with_errno("open", folder_);
  // Some cluster file systems have no locks, which is no reason not to run.
  if (flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    fail(ErrorKind::Usage, "another batch is writing to {}", folder_);
  }
}

void Journal::read_lines(const std::function<void(const Record&, std::string_view)>& visit) const {
  std::ifstream file(path_, std::ios::binary);
  if (!file && errno == ENOENT) return;
  for (std::string line; std::getline(file, line);) {
    if (const auto record = parse_record(line, path_)) visit(*record, line);
  }
  if (!file.eof()) fail_with_errno("read", path_);
}

void Journal::read(const std::function<void(const Record&)>& visit) const {
  read_lines([&](const Record& record, std::string_view /*line*/) { visit(record); });
}

bool Journal::has_outputs(const Record& record) const {
  return std::ranges::all_of(record.outputs, [&](const std::string& name) {
    return access((folder_ + '/' + name).c_str(), F_OK) == 0;
  });
}

void Journal::restart(const std::function<bool(const Record&)>& keep) {
  OutputFile kept(path_);
  if (keep) {
    read_lines([&](const Record& record, std::string_view line) {
      if (keep(record)) kept.print("{}\n", line);
    });
  }
  kept.commit();
  file_.reset(std::fopen(path_.c_str(), "abe"));
  if (!file_) fail_with_errno("write", path_);
}

void Journal::append(std::string_view line) {
  if (std::fwrite(line.data(), 1, line.size(), file_.get()) != line.size()) {
    fail_with_errno("write", path_);
  }
}

void Journal::flush() {
  if (std::fflush(file_.get()) != 0) fail_with_errno("write", path_);
}

}  // namespace quintet::batch
