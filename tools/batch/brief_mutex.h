#pragma once

#include <atomic>
#include <mutex>

namespace quintet::batch {

// A mutex for sections far shorter than the trip through the kernel that sleeping on one costs. A
// thread that finds it taken tries again for a while first.
class BriefMutex {
 public:
  void lock() {
    constexpr int kTries = 500;
    for (int tried = 0; tried < kTries; ++tried) {
      if (!held_.load(std::memory_order_relaxed) && mutex_.try_lock()) return note_held(true);
      relax();
    }
    mutex_.lock();
    note_held(true);
  }

  void unlock() {
    note_held(false);
    mutex_.unlock();
  }

 private:
  void note_held(bool held) { held_.store(held, std::memory_order_relaxed); }
  static void relax() {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#else
    asm volatile("yield");
#endif
  }

  std::mutex mutex_;
  std::atomic<bool> held_ = false;  // lets a waiter watch without writing to the cache line
};

}  // namespace quintet::batch
