#include "tools/batch/program_cache.h"

namespace quintet::batch {

std::shared_ptr<const ProgramCache::Entry> ProgramCache::get(const std::string& key,
                                                             const std::function<Entry()>& load) {
  std::list<Slot> evicted;  // freed once the lock is released
  std::unique_lock lock(mutex_);
  if (const auto known = by_key_.find(key); known != by_key_.end()) {
    recent_first_.splice(recent_first_.begin(), recent_first_, known->second);
    const auto entry = known->second->entry;
    lock.unlock();
    return entry.get();
  }

  std::promise<std::shared_ptr<const Entry>> promise;
  recent_first_.push_front({key, promise.get_future()});
  by_key_.emplace(recent_first_.front().key, recent_first_.begin());
  lock.unlock();
  auto entry = std::make_shared<const Entry>(load());
  promise.set_value(entry);

  lock.lock();
  if (const auto own = by_key_.find(key); own != by_key_.end()) {
    file_bytes_ += entry->file_bytes - std::exchange(own->second->file_bytes, entry->file_bytes);
  }
  while (by_key_.size() > kMostPrograms || (file_bytes_ > kMostFileBytes && by_key_.size() > 1)) {
    file_bytes_ -= recent_first_.back().file_bytes;
    by_key_.erase(recent_first_.back().key);
    evicted.splice(evicted.end(), recent_first_, std::prev(recent_first_.end()));
  }
  return entry;
}

}  // namespace quintet::batch
