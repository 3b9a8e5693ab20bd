#include "tools/batch/job.h"

#include <algorithm>

namespace quintet::batch {
namespace {

void put(Packed& packed, std::string_view field) { packed.append(field).push_back('\0'); }

std::string take(std::string_view& packed) {
  std::string field(packed.substr(0, packed.find('\0')));
  packed.remove_prefix(std::min(field.size() + 1, packed.size()));
  return field;
}

}  // namespace

Packed Job::pack() const {
  Packed packed;
  put(packed, name);
  put(packed, file);
  put(packed, problem);
  for (const Options::Entry& option : options.entries()) {
    put(packed, option.first);
    put(packed, option.second);
  }
  return packed;
}

Job Job::unpack(std::string_view packed) {
  Job job{take(packed), take(packed), take(packed)};
  while (!packed.empty()) {
    std::string option = take(packed);
    job.options.add(std::move(option), take(packed));
  }
  return job;
}

Packed Result::pack() const {
  Packed packed(1, static_cast<char>(status));
  put(packed, line);
  return packed + complaint;
}

Result Result::unpack(std::string_view packed) {
  const auto status = static_cast<Status>(packed.at(0));
  packed.remove_prefix(1);
  return {status, take(packed), std::string(packed)};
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
