#include "frontends/json_report.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "support/utf8.h"

namespace quintet {
namespace {

constexpr size_t kFirstSize = 512;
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

void JsonReport::drain() { out_.write({buffer_.data(), std::exchange(used_, 0)}); }

void JsonReport::make_room(size_t size) {
  if (buffer_.size() >= kMostPending) drain();
  if (buffer_.size() - used_ < size)
    buffer_.resize(std::max({2 * buffer_.size(), used_ + size, kFirstSize}));
}

inline char* JsonReport::room(size_t size) {
  if (buffer_.size() - used_ < size) make_room(size);
  return buffer_.data() + used_;
}

void JsonReport::append(std::string_view bytes) {
  if (bytes.size() > kMostPending) {
    drain();
    return out_.write(bytes);
  }
  std::ranges::copy(bytes, room(bytes.size()));
  used_ += bytes.size();
}

// Gives room for `size` bytes of the value.
inline char* JsonReport::start_value(size_t size) {
  *room(size + 1) = ',';
  used_ += std::exchange(after_value_, true) ? 1 : 0;
  return buffer_.data() + used_;
}

Report& JsonReport::key(std::string_view name) {
  text(name);
  append(":");
  after_value_ = false;
  return *this;
}

template <typename Number>
void JsonReport::number(Number value) {
  constexpr size_t kMostDigits = 32;
  char* const first = start_value(kMostDigits);
  used_ += std::to_chars(first, first + kMostDigits, value).ptr - first;
}

// Narrow numbers are converted more quickly.
void JsonReport::integer(i64 value) {
  value == static_cast<u32>(value) ? number(static_cast<u32>(value)) : number(value);
}

void JsonReport::unsigned_integer(u64 value) { number(value); }

void JsonReport::real(double value) {
  if (std::isfinite(value)) return number(value);
  start_value(0);
  append("null");
}

void JsonReport::boolean(bool value) {
  start_value(0);
  append(value ? "true" : "false");
}

void JsonReport::text(std::string_view bytes) {
  *start_value(1) = '"';
  ++used_;
  while (!bytes.empty()) {
    const size_t plain = std::ranges::find_if_not(bytes, stands_for_itself) - bytes.begin();
    append(bytes.substr(0, plain));
    bytes.remove_prefix(plain);
    if (bytes.empty()) break;
    std::string escaped;
    bytes.remove_prefix(append_escaped(escaped, bytes));
    append(escaped);
  }
  *room(1) = '"';
  ++used_;
}

void JsonReport::begin(char opener, char closer) {
  *start_value(1) = opener;
  ++used_;
  closers_ += closer;
  after_value_ = false;
}

void JsonReport::end() {
  *room(1) = closers_.back();
  ++used_;
  closers_.pop_back();
  after_value_ = !closers_.empty();
  if (closers_.empty()) {
    append("\n");
    drain();
  }
}

}  // namespace quintet
