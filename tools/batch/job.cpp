#include "tools/batch/job.h"

#include <algorithm>

#include "support/printable.h"

namespace quintet::batch {
namespace {

// These are packed like options, whose names never start so.
constexpr std::string_view kRowField = "#row", kWarningField = "#warning";

void put(Packed& packed, std::string_view field) { packed.append(field).push_back('\0'); }

std::string take(std::string_view& packed) {
  std::string field(packed.substr(0, packed.find('\0')));
  packed.remove_prefix(std::min(field.size() + 1, packed.size()));
  return field;
}

}  // namespace

Packed Job::pack() const {
  constexpr size_t kUsualSize = 128;
  Packed packed;
  packed.reserve(kUsualSize);
  put(packed, name);
  put(packed, file);
  put(packed, problem);
  for (const Options::Entry& option : options.entries()) {
    put(packed, option.first);
    put(packed, option.second);
  }
  if (row) {
    put(packed, kRowField);
    put(packed, std::to_string(*row));
  }
  for (const std::string& warning : warnings) {
    put(packed, kWarningField);
    put(packed, warning);
  }
  return packed;
}

Job Job::unpack(std::string_view packed) {
  Job job{take(packed), take(packed), take(packed)};
  while (!packed.empty()) {
    std::string option = take(packed);
    if (option == kRowField) {
      job.row = std::stoll(take(packed));
    } else if (option == kWarningField) {
      job.warnings.push_back(take(packed));
    } else {
      job.options.add(std::move(option), take(packed));
    }
  }
  return job;
}

Packed Result::pack() const {
  Packed packed(1, static_cast<char>(status));
  put(packed, line);
  put(packed, printable(complaint));
  for (const std::string& warning : warnings) put(packed, printable(warning));
  return packed;
}

Result Result::unpack(std::string_view packed) {
  const auto status = static_cast<Status>(packed.at(0));
  packed.remove_prefix(1);
  Result result{status, take(packed), take(packed)};
  while (!packed.empty()) result.warnings.push_back(take(packed));
  return result;
}

// FNV-1a, with the end of each field marked by a value that no byte has.
Fingerprint& Fingerprint::add(std::string_view field) {
  constexpr u64 kPrime = 0x100'0000'01b3;
  for (const char byte : field) state_ = (state_ ^ static_cast<u8>(byte)) * kPrime;
  state_ = (state_ ^ 0x100) * kPrime;
  return *this;
}

Fingerprint& Fingerprint::add(const Options& options) {
  for (const Options::Entry& option : options.entries()) add(option.first).add(option.second);
  return add("");
}

// The low bits choose a slot in a table, and FNV leaves them poorly mixed.
u64 Fingerprint::value() const {
  const u64 mixed = (state_ ^ state_ >> 32) * 0x9e37'79b9'7f4a'7c15;
  return mixed ^ mixed >> 32;
}

}  // namespace quintet::batch
