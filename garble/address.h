#pragma once

#include <sys/socket.h>

#include <string>
#include <vector>

#include "support/types.h"

namespace quintet::garble {

struct Address {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  bool is_loopback() const;
  std::string text() const;  // numeric, in the form that resolve() reads
};

// Every address of HOST:PORT, where an IPv6 host is written in brackets.
std::vector<Address> resolve(const std::string& host_and_port);

}  // namespace quintet::garble
