#include "frontends/json_report.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/utf8.h"

namespace quintet {
namespace {

constexpr size_t kMostPending = size_t{32} << 10;

bool stands_for_itself(char byte) {
  return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

// Appends the first character of `bytes`, and returns its size.
size_t append_escaped(std::string& json, std::string_view bytes) {
  const auto [code, size] = decode_utf8(bytes);
  if (size == 0) {
    json += "\\ufffd";
    return 1;
  }
  if (code == '"' || code == '\\') {
    json += {'\\', bytes[0]};
  } else if (code == '\n') {
    json += "\\n";
  } else if (code == '\t') {
    json += "\\t";
  } else if (is_control(code)) {
    json += fmt::format("\\u{:04x}", static_cast<u32>(code));
  } else {
    json += bytes.substr(0, size);
  }
  return size;
}

}  // namespace

Report& JsonReport::key(std::string_view name) {
  text(name);
  pending_ += ':';
  after_value_ = false;
  return *this;
}

template <typename Number>
void JsonReport::number(Number value) {
  char digits[32];
  start_value();
  pending_.append(digits, std::to_chars(digits, std::end(digits), value).ptr);
}

void JsonReport::integer(i64 value) { number(value); }

void JsonReport::unsigned_integer(u64 value) { number(value); }

void JsonReport::real(double value) {
  if (std::isfinite(value)) return number(value);
  start_value();
  pending_ += "null";
}

void JsonReport::boolean(bool value) {
  start_value();
  pending_ += value ? "true" : "false";
}

void JsonReport::text(std::string_view bytes) {
  start_value();
  pending_ += '"';
  while (!bytes.empty()) {
    const size_t plain = std::ranges::find_if_not(bytes, stands_for_itself) - bytes.begin();
    pending_ += bytes.substr(0, plain);
    bytes.remove_prefix(plain);
    if (!bytes.empty()) bytes.remove_prefix(append_escaped(pending_, bytes));
    if (pending_.size() > kMostPending) drain();
  }
  pending_ += '"';
}

void JsonReport::begin(char opener, char closer) {
  start_value();
  pending_ += opener;
  closers_ += closer;
  after_value_ = false;
}

void JsonReport::end() {
  pending_ += closers_.back();
  closers_.pop_back();
  after_value_ = !closers_.empty();
  if (closers_.empty()) {
    pending_ += '\n';
    drain();
  }
}

void JsonReport::start_value() {
  if (pending_.size() > kMostPending) drain();
  if (after_value_) pending_ += ',';
  after_value_ = true;
}

void JsonReport::drain() {
  out_.write(pending_);
  pending_.clear();
}

}  // namespace quintet
