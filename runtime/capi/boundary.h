#pragma once

#include <algorithm>

#include "quintet/quintet.h"
#include "runtime/capi/thread_state.h"
#include "runtime/session.h"

struct quintet_error : quintet::Error {
  explicit quintet_error(quintet::Error error) : Error(std::move(error)) {}

  const char* format = "";  // of a program that failed to load
};

struct quintet_program {
  quintet::runtime::LoadedProgram loaded;
};

// What crosses between C and the engine: errors both ways, structs that can grow, and callbacks.
namespace quintet::capi {

// The exception being handled, for the caller to own.
quintet_error* current_error() noexcept;
// Stands in when an error cannot be allocated. All threads share it, so it may not be changed.
quintet_error* out_of_memory() noexcept;

template <typename Body>
quintet_error* error_from(Body body) noexcept {
  try {
    body();
    return nullptr;
  } catch (...) {
    return current_error();
  }
}

// The body of a function that can fail.
template <typename Body>
quintet_error* guarded(Body body) noexcept {
  const LibraryScope scope;
  return error_from(body);
}

// Throws what a callback returned, if anything, and frees it.
void rethrow(quintet_error* returned);

template <typename T>
T* required(T* pointer, std::string_view name) {
  if (pointer == nullptr) fail(ErrorKind::Usage, "`{}` is NULL", name);
  return pointer;
}

// An array may be NULL if it is empty.
template <typename T>
std::span<T> array_at(T* first, size_t count, std::string_view name) {
  return {count == 0 ? first : required(first, name), count};
}

inline Bytes bytes_at(const void* first, size_t size, std::string_view name) {
  return array_at(static_cast<const u8*>(first), size, name);
}

// The caller's header may be older or newer than the library. Fields that it lacks read as zero,
// and fields that the library lacks must be zero.
void copy_in(const void* theirs, std::span<u8> ours);
void copy_out(Bytes ours, void* theirs);

template <typename Struct>
Struct read_struct(const Struct* theirs) {
  Struct ours{};
  if (theirs != nullptr) copy_in(theirs, {reinterpret_cast<u8*>(&ours), sizeof ours});
  return ours;
}

template <typename Struct>
void write_struct(const Struct& ours, Struct* theirs) {
  copy_out({reinterpret_cast<const u8*>(&ours), sizeof ours}, theirs);
}

class CallbackOutput final : public Output {
 public:
  CallbackOutput(quintet_write_fn callback, void* context)
      : callback_(callback), context_(context) {}

  void write(std::string_view text) override {
    if (text.empty()) return;
    rethrow(call_host(required(callback_, "write"), context_, text.data(), text.size()));
  }
  Output* if_given() { return callback_ != nullptr ? this : nullptr; }

 private:
  quintet_write_fn callback_;
  void* context_;
};

Options options_of(const quintet_setting* settings, size_t count);
runtime::EngineOptions engine_of(const quintet_instance_options& options);
runtime::Budget budget_of(const quintet_instance_options& options);

}  // namespace quintet::capi
