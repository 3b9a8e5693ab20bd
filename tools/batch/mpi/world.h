#pragma once

#include <optional>
#include <string>

namespace quintet::batch {

// The ranks of an MPI run. One thread at a time may use it. A failure of MPI ends every rank.
class World {
 public:
  struct Message {
    int from;
    int tag;
    std::string content;
  };

  World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  int rank() const { return rank_; }
  int size() const { return size_; }
  int ranks_on_this_machine() const { return neighbours_; }

  void send(int to, int tag, std::string_view content) const;
  // The next message from any rank, if one comes within about a millisecond.
  std::optional<Message> receive() const;
  [[noreturn]] void abort(int exit_code) const;

 private:
  int rank_ = 0;
  int size_ = 1;
  int neighbours_ = 1;
};

}  // namespace quintet::batch
