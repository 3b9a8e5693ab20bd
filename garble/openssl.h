#pragma once

#include <memory>
#include <string>

namespace quintet::garble {

template <auto kFree>
struct FreeWith {
  template <typename T>
  void operator()(T* object) const {
    kFree(object);
  }
};

template <typename T, auto kFree>
using Owned = std::unique_ptr<T, FreeWith<kFree>>;

// The reason for this thread's latest OpenSSL failure, which is then forgotten.
std::string take_openssl_error();
[[noreturn]] void fail_in_openssl();

// Passes on the result of a call that returns null or 0 when it fails.
template <typename T>
T checked(T result) {
  if (!result) fail_in_openssl();
  return result;
}

}  // namespace quintet::garble
