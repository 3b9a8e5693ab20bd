#pragma once

#include <sys/types.h>

#include <functional>
#include <new>
#include <optional>
#include <string>

#include "support/types.h"

// Wrong machine code may crash or never return, so cases run in child processes.
namespace quintet::fuzz {

// How a child ended.
struct Exit {
  int code = 0;
  int signal = 0;

  bool hung() const;
  std::string describe_signal() const;
  friend bool operator==(const Exit&, const Exit&) = default;
};

// A forked copy of this process, which must have one thread. It ignores Ctrl-C, and is killed if
// this object or this process goes first.
class Child {
 public:
  explicit Child(const std::function<int()>& work);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child();

  Exit wait();
  std::optional<Exit> ended();

 private:
  std::optional<Exit> reap(int flags);

  pid_t id_;
};

// Ends this process, as hung, unless it is called again within that much processor time.
void expect_progress_within(double seconds);

void* map_shared(size_t size);
void unmap_shared(void* block, size_t size);

// An object that children share with their parent. It must own no other memory.
template <typename T>
class Shared {
 public:
  Shared() : object_(new (map_shared(sizeof(T))) T()) {}
  Shared(const Shared&) = delete;
  Shared& operator=(const Shared&) = delete;
  ~Shared() { unmap_shared(object_, sizeof(T)); }

  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }

 private:
  T* object_;
};

}  // namespace quintet::fuzz
