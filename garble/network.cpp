#include "garble/network.h"

#include <algorithm>
#include <cerrno>
#include <deque>
#include <thread>

#include "garble/socket.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

constexpr int kSocketFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;

Descriptor make_socket(const Address& address) {
  return Descriptor(socket(address.storage.ss_family, SOCK_STREAM | kSocketFlags, 0));
}

Address local_address(const Descriptor& socket) {
  Address address;
  getsockname(socket.get(), address.get(), &address.size);
  return address;
}

// Connections that have yet to prove the key. They are greeted side by side, so that a stranger
// who says nothing keeps nobody waiting.
class Lobby {
 public:
  explicit Lobby(const NetworkOptions& options) : options_(options) {}

  void admit(Descriptor socket, const Address& from) {
    if (callers_.size() == kMostCallers) drop(0, "too many others are waiting");
    const int number = socket.get();
    auto plain = std::make_unique<SocketTransport>(std::move(socket), options_.timeout);
    callers_.push_back({number, from,
                        std::make_unique<TlsTransport>(std::move(plain), TlsTransport::Side::Server,
                                                       *options_.key)});
  }

  std::vector<pollfd> descriptors() const {
    std::vector<pollfd> all;
    all.reserve(callers_.size() + 1);
    for (const Caller& caller : callers_) all.push_back({.fd = caller.socket, .events = POLLIN});
    return all;
  }

  // Hears those that `polled` shows to have spoken. Null unless one has now proved the key.
  std::unique_ptr<Transport> hear(std::span<const pollfd> polled) {
    for (size_t i = callers_.size(); i-- > 0;) {
      if (polled[i].revents == 0) continue;
      try {
        if (callers_[i].tls->continue_handshake()) return std::move(callers_[i].tls);
      } catch (const Error& error) {
        drop(i, error.message);
      }
    }
    return nullptr;
  }

 private:
  static constexpr size_t kMostCallers = 64;

  struct Caller {
    int socket;
    Address from;
    std::unique_ptr<TlsTransport> tls;
  };

  void drop(size_t index, std::string_view reason) {
    if (options_.log != nullptr) {
      options_.log->print("dropped a connection from {}: {}\n", callers_[index].from.text(),
                          reason);
    }
    callers_.erase(callers_.begin() + index);
  }

  const NetworkOptions& options_;
  std::deque<Caller> callers_;
};

// Zero, or the reason for the failure.
int connect_socket(const Descriptor& socket, const Address& address, const Deadline& deadline) {
  if (!socket) return errno;
  if (::connect(socket.get(), address.get(), address.size) != 0 && errno != EINPROGRESS) {
    return errno;
  }
  if (!deadline.wait(socket, POLLOUT)) return ETIMEDOUT;
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
  // While nobody listens, the system may pick that very port for this end and connect it to itself.
  if (error == 0 && local_address(socket).text() == address.text()) return ECONNREFUSED;
  return error;
}

std::unique_ptr<Transport> client_transport(Descriptor socket, const NetworkOptions& options) {
  auto plain = std::make_unique<SocketTransport>(std::move(socket), options.timeout);
  if (!options.key) return plain;
  auto tls =
      std::make_unique<TlsTransport>(std::move(plain), TlsTransport::Side::Client, *options.key);
  tls->handshake();
  return tls;
}

}  // namespace

std::vector<Address> permitted_addresses(const NetworkOptions& options) {
  std::vector<Address> addresses = resolve(options.address);
  if (!options.key && !options.insecure && !std::ranges::all_of(addresses, &Address::is_loopback)) {
    fail(ErrorKind::Usage,
         "{} is not a loopback address: give both parties a key with --psk-file, or accept a "
         "connection that anyone can read or take over with --insecure",
         options.address);
  }
  return addresses;
}

Listener::Listener(NetworkOptions options) : options_(std::move(options)) {
  int error = 0;
  for (const Address& address : permitted_addresses(options_)) {
    socket_ = make_socket(address);
    const int on = 1;
    if (socket_ && setsockopt(socket_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(socket_.get(), address.get(), address.size) == 0 &&
        listen(socket_.get(), SOMAXCONN) == 0) {
      return;
    }
    error = errno;
    if (error == EADDRINUSE) break;  // the evaluator would reach whoever has it
  }
  fail(ErrorKind::Usage, "cannot listen on {}: {}", options_.address, system_error_text(error));
}

std::string Listener::address() const { return local_address(socket_).text(); }

std::unique_ptr<Transport> Listener::accept() {
  const std::string where = address();
  const Descriptor door = std::move(socket_);
  const Deadline deadline(options_.timeout);
  Lobby lobby(options_);
  for (;;) {
    std::vector<pollfd> polled = lobby.descriptors();
    polled.push_back({.fd = door.get(), .events = POLLIN});
    if (!deadline.wait(polled)) {
      fail(ErrorCode::TimedOut, "timed out: no evaluator connected to {} within {} s (--timeout)",
           where, options_.timeout);
    }
    if (std::unique_ptr<Transport> proved = lobby.hear(polled)) return proved;
    if (polled.back().revents == 0) continue;

    Address from;
    Descriptor socket(accept4(door.get(), from.get(), &from.size, kSocketFlags));
    if (!socket) {
      if (errno != EMFILE && errno != ENFILE) continue;  // the caller has already gone
      fail(ErrorCode::Connection, "cannot accept a connection: {}", system_error_text(errno));
    }
    if (!options_.key)
      return std::make_unique<SocketTransport>(std::move(socket), options_.timeout);
    lobby.admit(std::move(socket), from);
  }
}

std::unique_ptr<Transport> connect(const NetworkOptions& options) {
  using std::chrono::milliseconds;
  const std::vector<Address> addresses = permitted_addresses(options);
  const Deadline deadline(options.timeout);
  int error = ETIMEDOUT;
  for (milliseconds pause(1); !deadline.passed(); pause = std::min(2 * pause, milliseconds(100))) {
    for (const Address& address : addresses) {
      Descriptor socket = make_socket(address);
      error = connect_socket(socket, address, deadline);
      if (error == 0) return client_transport(std::move(socket), options);
    }
    std::this_thread::sleep_for(pause);
  }
  fail(ErrorCode::TimedOut, "timed out: cannot connect to {} within {} s (--timeout): {}",
       options.address, options.timeout, system_error_text(error));
}

}  // namespace quintet::garble
