#pragma once

#include <future>
#include <list>
#include <unordered_map>

#include "runtime/session.h"
#include "tools/batch/brief_mutex.h"

namespace quintet::batch {

// The programs that were loaded last, for all threads. Whoever asks for one first loads it, and
// the others wait for that.
class ProgramCache {
 public:
  struct Entry {
    runtime::LoadedProgram loaded;
    std::optional<Error> error;  // instead, if it did not load
    const Format* format = nullptr;
    u64 file_bytes = 0;
  };

  // `load` may not throw.
  std::shared_ptr<const Entry> get(const std::string& key, const std::function<Entry()>& load);

 private:
  static constexpr size_t kMostPrograms = 128;
  static constexpr u64 kMostFileBytes = u64{256} << 20;

  struct Slot {
    std::string key;
    std::shared_future<std::shared_ptr<const Entry>> entry;
    u64 file_bytes = 0;
  };

  BriefMutex mutex_;
  std::list<Slot> recent_first_;
  std::unordered_map<std::string_view, std::list<Slot>::iterator> by_key_;
  u64 file_bytes_ = 0;
};

}  // namespace quintet::batch
