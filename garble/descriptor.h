#pragma once

#include <unistd.h>

#include <string>
#include <system_error>
#include <utility>

namespace quintet::garble {

// Owns an open file or socket, or nothing if the call that should have made one failed.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }

 private:
  int number_;
};

inline std::string system_error_text(int code) { return std::generic_category().message(code); }

}  // namespace quintet::garble
