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

// Connects to whichever address answers first, as RFC 8305 advises. An attempt that hears nothing
// stays open while the next one starts, so a filtered address costs a moment and not the time-out.
class Dialler {
 public:
  explicit Dialler(std::vector<Address> addresses)
      : addresses_(std::move(addresses)), attempts_(addresses_.size()) {}

  // Tries each address that has no attempt open. No descriptor if none has answered by then.
  Descriptor try_each(const Deadline& deadline) {
    constexpr double kHeadStartSeconds = 0.25;
    for (size_t i = 0; i < addresses_.size(); ++i) {
      if (!attempts_[i]) start(i);
      const Deadline head_start = deadline.or_in(kHeadStartSeconds);
      while (attempts_[i]) {
        const std::optional<size_t> heard = wait_for_any(head_start);
        if (!heard) break;
        if (Descriptor socket = finish(*heard)) return socket;
      }
    }
    return Descriptor();
  }

  // Forgets all addresses but the one that answered.
  void keep_latest() { *this = Dialler({addresses_[latest_]}); }
  int latest_error() const { return error_; }

 private:
  void start(size_t i) {
    Descriptor socket = make_socket(addresses_[i]);
    if (socket && (::connect(socket.get(), addresses_[i].get(), addresses_[i].size) == 0 ||
                   errno == EINPROGRESS)) {
      attempts_[i] = std::move(socket);
    } else {
      error_ = errno;
    }
  }

  std::optional<size_t> wait_for_any(const Deadline& deadline) const {
    std::vector<pollfd> polled;
    polled.reserve(attempts_.size());
    for (const Descriptor& attempt : attempts_)
      polled.push_back({.fd = attempt.get(), .events = POLLOUT});
    if (!deadline.wait(polled)) return std::nullopt;
    return std::ranges::find_if(polled, [](const pollfd& each) { return each.revents != 0; }) -
           polled.begin();
  }

  Descriptor finish(size_t i) {
    Descriptor socket = std::exchange(attempts_[i], Descriptor());
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    // While nobody listens, the system may pick that very port for this end and connect it to
    // itself.
    if (error == 0 && local_address(socket).text() == addresses_[i].text()) error = ECONNREFUSED;
    latest_ = i;
    if (error == 0) return socket;
    error_ = error;
    return Descriptor();
  }

  std::vector<Address> addresses_;
  std::vector<Descriptor> attempts_;
  size_t latest_ = 0;
  int error_ = ETIMEDOUT;
};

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
  return connect(options, permitted_addresses(options));
}

// A garbler that is crowded by strangers hangs up on its oldest caller, so that is no reason to
// give up. If it then no longer listens, it has failed, and waiting would only hide that.
std::unique_ptr<Transport> connect(const NetworkOptions& options, std::vector<Address> addresses) {
  using std::chrono::milliseconds;
  const Deadline deadline(options.timeout);
  Dialler dialler(std::move(addresses));
  std::optional<Error> hang_up;
  for (milliseconds pause(1); !deadline.passed(); pause = std::min(2 * pause, milliseconds(100))) {
    if (Descriptor socket = dialler.try_each(deadline)) {
      try {
        return client_transport(std::move(socket), options);
      } catch (const Error& error) {
        if (error.code != ErrorCode::Connection) throw;
        hang_up = error;
        dialler.keep_latest();
      }
    } else if (hang_up && dialler.latest_error() == ECONNREFUSED) {
      throw Error(*hang_up);
    }
    std::this_thread::sleep_for(pause);
  }
  fail(ErrorCode::TimedOut, "timed out: cannot connect to {} within {} s (--timeout): {}",
       options.address, options.timeout,
       hang_up ? hang_up->message : system_error_text(dialler.latest_error()));
}

}  // namespace quintet::garble
