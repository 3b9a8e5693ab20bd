#pragma once

#include <openssl/types.h>

#include "garble/primitives.h"
#include "garble/secret.h"
#include "garble/transport.h"

namespace quintet::garble {

using PresharedKey = Secret<Digest>;

// From the content of a key file, less its trailing line ends. Refuses one that is too short.
PresharedKey derive_preshared_key(Bytes content);

// TLS 1.3 over another transport, with a pre-shared key and an ephemeral key exchange. There are no
// certificates: each side proves that it holds the key.
class TlsTransport final : public Transport {
 public:
  enum class Side : u8 { Client, Server };

  // RFC 8446, 5.5, allows 2^24.5 records under one AES-GCM key. These hold up to 16 GiB.
  static constexpr u64 kRecordsUnderOneKey = u64{1} << 20;

  TlsTransport(std::unique_ptr<Transport> inner, Side side, const PresharedKey& key,
               u64 records_under_one_key = kRecordsUnderOneKey);

  // If the other party hangs up with no reason given, the error is an ErrorCode::Connection.
  void handshake();
  // For a server that greets several clients at once: receives from the inner transport just once,
  // and says whether the handshake is now complete.
  bool continue_handshake();

  void send(Bytes bytes) override;
  size_t receive(std::span<u8> into) override;

 private:
  friend struct TlsCallbacks;
  static void free_connection(SSL* connection);

  bool advance_handshake();
  void send_records();
  bool receive_records();

  std::unique_ptr<Transport> inner_;
  PresharedKey key_;
  Owned<SSL, free_connection> connection_;
  std::vector<u8> records_;
  u64 records_under_one_key_;
  u64 records_sent_ = 0;  // under the present key
};

}  // namespace quintet::garble
