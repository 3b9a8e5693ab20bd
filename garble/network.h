#pragma once

#include <optional>

#include "garble/address.h"
#include "garble/descriptor.h"
#include "garble/tls.h"

namespace quintet::garble {

struct NetworkOptions {
  std::string address;              // HOST:PORT
  std::optional<PresharedKey> key;  // gives TLS
  bool insecure = false;            // allows plain TCP beyond loopback
  double timeout = 120;             // seconds to wait for the peer at any one point; 0 is for ever
  Output* log = nullptr;            // hears of dropped connections
};

// The addresses that the options name. Whoever connects gets to evaluate, so this refuses any but
// loopback unless there is a key or `insecure` is set.
std::vector<Address> permitted_addresses(const NetworkOptions& options);

// The garbler's end, listening from the moment it is made.
class Listener {
 public:
  explicit Listener(NetworkOptions options);

  // With the port that the system chose, if the options gave 0.
  std::string address() const;
  // The first connection or, with a key, the first that proves it. Then it stops listening.
  std::unique_ptr<Transport> accept();

 private:
  NetworkOptions options_;
  Descriptor socket_;
};

// The evaluator's end. Keeps trying until the garbler listens or the time-out passes.
std::unique_ptr<Transport> connect(const NetworkOptions& options);
// The same with the first of these addresses that answers.
std::unique_ptr<Transport> connect(const NetworkOptions& options, std::vector<Address> addresses);

}  // namespace quintet::garble
