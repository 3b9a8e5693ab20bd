#include "garble/address.h"

#include <netdb.h>
#include <netinet/in.h>

#include <charconv>
#include <memory>

#include "support/error.h"

namespace quintet::garble {

bool Address::is_loopback() const {
  if (storage.ss_family == AF_INET) {
    return ntohl(load_unaligned<sockaddr_in>(&storage).sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
  }
  const in6_addr host = load_unaligned<sockaddr_in6>(&storage).sin6_addr;
  return IN6_IS_ADDR_LOOPBACK(&host) ||
         (IN6_IS_ADDR_V4MAPPED(&host) && host.s6_addr[12] == IN_LOOPBACKNET);
}

std::string Address::text() const {
  char host[NI_MAXHOST] = "?";
  char port[NI_MAXSERV] = "?";
  getnameinfo(get(), size, host, sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
  return storage.ss_family == AF_INET6 ? fmt::format("[{}]:{}", host, port)
                                       : fmt::format("{}:{}", host, port);
}

std::vector<Address> resolve(const std::string& host_and_port) {
  const size_t colon = host_and_port.rfind(':');
  std::string host = host_and_port.substr(0, colon);
  const std::string port = colon == std::string::npos ? "" : host_and_port.substr(colon + 1);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);

  u16 number = 0;
  const auto [end, problem] = std::from_chars(port.data(), port.data() + port.size(), number);
  if (host.empty() || (!bracketed && host.find(':') != std::string::npos) ||
      problem != std::errc() || end != port.data() + port.size()) {
    fail(ErrorKind::Usage, "'{}' is not HOST:PORT, such as 127.0.0.1:7766 or [::1]:7766",
         host_and_port);
  }

  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (const int code = getaddrinfo(host.c_str(), port.c_str(), &hints, &first); code != 0) {
    fail(ErrorKind::Usage, "cannot find the host '{}': {}", host, gai_strerror(code));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(first, freeaddrinfo);
  std::vector<Address> addresses;
  for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
    Address& address = addresses.emplace_back();
    address.size = entry->ai_addrlen;
    std::memcpy(&address.storage, entry->ai_addr, address.size);
  }
  return addresses;
}

}  // namespace quintet::garble
