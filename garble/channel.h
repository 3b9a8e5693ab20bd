#pragma once

#include "garble/primitives.h"
#include "garble/secret.h"
#include "garble/transport.h"

namespace quintet::garble {

// Buffers a transport in both directions. Both parties know the size of everything that they will
// receive, so nothing is framed. Waiting to receive first sends what is buffered.
class Channel {
 public:
  explicit Channel(Transport& transport) : transport_(transport) {}

  // Messages enter the transcript.
  void send(Bytes message);
  void receive(std::span<u8> message);
  // For a type with no padding.
  template <typename T>
  void send_value(const T& value) {
    send(bytes_of(std::span(&value, 1)));
  }
  template <typename T>
  T receive_value() {
    T value;
    receive(writable_bytes_of(std::span(&value, 1)));
    return value;
  }

  // Tables do not: hashing them would cost more than making them, and a damaged one shows as an
  // invalid output label. Nor do checked pages, which vouch for themselves. Both are made and read
  // in place, valid until the next call.
  u8* send_in_place(size_t size) {
    if (size > outgoing_.size() - filled_) make_room(size);
    filled_ += size;
    return outgoing_.data() + filled_ - size;
  }
  const u8* receive_in_place(size_t size) {
    if (size > arrived_ - taken_) wait_for(size);
    taken_ += size;
    return incoming_.data() + taken_ - size;
  }

  void flush();

  struct Transcript {
    Digest sent, received;
  };
  // Of the messages since the last call.
  Transcript take_transcript() { return {sent_.finish(), received_.finish()}; }

  u64 bytes_sent() const { return bytes_sent_; }
  u64 bytes_received() const { return bytes_received_; }

 private:
  void make_room(size_t size);
  void wait_for(size_t size);

  Transport& transport_;
  SecretBytes outgoing_;
  size_t filled_ = 0;
  SecretBytes incoming_;
  size_t taken_ = 0;
  size_t arrived_ = 0;
  Sha256 sent_;
  Sha256 received_;
  u64 bytes_sent_ = 0;
  u64 bytes_received_ = 0;
};

}  // namespace quintet::garble
