// OpenSSL reads and writes memory here, and never a socket: so any transport will do, no exception
// crosses C code, and no write can raise SIGPIPE.

#include "garble/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>

#include "support/error.h"

namespace quintet::garble {
namespace {

constexpr size_t kShortestKey = 16;
constexpr size_t kChunkBytes = 128 << 10;
constexpr std::string_view kIdentity = "quintet";

}  // namespace

struct TlsCallbacks {
  static SSL_SESSION* make_session(SSL* connection) {
    constexpr u8 kAes128GcmSha256[] = {0x13, 0x01};
    const PresharedKey& key = static_cast<TlsTransport*>(SSL_get_app_data(connection))->key_;
    const SSL_CIPHER* cipher = SSL_CIPHER_find(connection, kAes128GcmSha256);
    Owned<SSL_SESSION, SSL_SESSION_free> session(SSL_SESSION_new());
    const bool made = session && cipher != nullptr &&
                      SSL_SESSION_set1_master_key(session.get(), key.data(), key.size()) == 1 &&
                      SSL_SESSION_set_cipher(session.get(), cipher) == 1 &&
                      SSL_SESSION_set_protocol_version(session.get(), TLS1_3_VERSION) == 1;
    return made ? session.release() : nullptr;
  }

  static int offer(SSL* connection, const EVP_MD* /*digest*/, const u8** identity, size_t* size,
                   SSL_SESSION** session) {
    *identity = reinterpret_cast<const u8*>(kIdentity.data());
    *size = kIdentity.size();
    *session = make_session(connection);
    return *session != nullptr;
  }

  static int find(SSL* connection, const u8* identity, size_t size, SSL_SESSION** session) {
    const bool ours = std::string_view(reinterpret_cast<const char*>(identity), size) == kIdentity;
    *session = ours ? make_session(connection) : nullptr;
    return *session != nullptr;
  }
};

PresharedKey derive_preshared_key(Bytes content) {
  while (!content.empty() && (content.back() == '\n' || content.back() == '\r')) {
    content = content.first(content.size() - 1);
  }
  if (content.size() < kShortestKey) {
    fail(ErrorKind::Usage,
         "the pre-shared key is shorter than {} bytes; make one with `openssl rand -hex 32`",
         kShortestKey);
  }
  Sha256 sha;
  sha.write("quintet pre-shared key");
  sha.write_bytes(content);
  return sha.finish();
}

TlsTransport::TlsTransport(std::unique_ptr<Transport> inner, Side side, const PresharedKey& key,
                           u64 records_under_one_key)
    : inner_(std::move(inner)),
      key_(key),
      records_(kChunkBytes),
      records_under_one_key_(records_under_one_key) {
  const Owned<SSL_CTX, SSL_CTX_free> context(checked(SSL_CTX_new(TLS_method())));
  checked(SSL_CTX_set_min_proto_version(context.get(), TLS1_3_VERSION));
  checked(SSL_CTX_set_ciphersuites(context.get(), "TLS_AES_128_GCM_SHA256"));
  checked(SSL_CTX_set_num_tickets(context.get(), 0));
  // Otherwise the latest record, which may hold output labels, stays in the heap as plain text.
  SSL_CTX_set_options(context.get(), SSL_OP_CLEANSE_PLAINTEXT);
  connection_.reset(checked(SSL_new(context.get())));
  SSL* const connection = connection_.get();
  checked(SSL_set_app_data(connection, this));
  SSL_set0_rbio(connection, checked(BIO_new(BIO_s_mem())));
  SSL_set0_wbio(connection, checked(BIO_new(BIO_s_mem())));
  if (side == Side::Client) {
    // No authority is trusted, so a server that shows a certificate in place of the key fails.
    SSL_set_verify(connection, SSL_VERIFY_PEER, nullptr);
    SSL_set_psk_use_session_callback(connection, TlsCallbacks::offer);
    SSL_set_connect_state(connection);
  } else {
    SSL_set_psk_find_session_callback(connection, TlsCallbacks::find);
    SSL_set_accept_state(connection);
  }
}

void TlsTransport::free_connection(SSL* connection) { SSL_free(connection); }

void TlsTransport::handshake() {
  bool complete = advance_handshake();
  while (!complete) complete = continue_handshake();
}

bool TlsTransport::continue_handshake() {
  if (!receive_records()) {
    fail(ErrorCode::Connection,
         "the other party hung up during the TLS handshake; do both sides use the same key?");
  }
  return advance_handshake();
}

bool TlsTransport::advance_handshake() {
  ERR_clear_error();
  const int status = SSL_get_error(connection_.get(), SSL_do_handshake(connection_.get()));
  const std::string reason = take_openssl_error();
  send_records();  // an alert too, which tells the peer why
  if (status == SSL_ERROR_WANT_READ) return false;
  if (status == SSL_ERROR_NONE && SSL_session_reused(connection_.get()) == 1) return true;
  fail(ErrorCode::PeerMismatch, "the TLS handshake failed ({}); do both sides use the same key?",
       reason);
}

void TlsTransport::send(Bytes bytes) {
  while (!bytes.empty()) {
    if (records_sent_ >= records_under_one_key_) {
      // Each party changes only its own key: a request would have both send at once.
      checked(SSL_key_update(connection_.get(), SSL_KEY_UPDATE_NOT_REQUESTED));
      records_sent_ = 0;
    }
    size_t written = 0;
    checked(SSL_write_ex(connection_.get(), bytes.data(), std::min(bytes.size(), kChunkBytes),
                         &written));
    send_records();
    records_sent_ += (written + SSL3_RT_MAX_PLAIN_LENGTH - 1) / SSL3_RT_MAX_PLAIN_LENGTH;
    bytes = bytes.subspan(written);
  }
}

size_t TlsTransport::receive(std::span<u8> into) {
  for (;;) {
    size_t got = 0;
    ERR_clear_error();
    const int result = SSL_read_ex(connection_.get(), into.data(), into.size(), &got);
    switch (SSL_get_error(connection_.get(), result)) {
      case SSL_ERROR_NONE: return got;
      case SSL_ERROR_ZERO_RETURN: return 0;
      case SSL_ERROR_WANT_READ:
        if (!receive_records()) return 0;
        break;
      default:
        fail(ErrorCode::Protocol, "data was damaged on its way (TLS: {})", take_openssl_error());
    }
  }
}

void TlsTransport::send_records() {
  BIO* const pending = SSL_get_wbio(connection_.get());
  char* data = nullptr;
  const size_t size = BIO_get_mem_data(pending, &data);
  if (size == 0) return;
  inner_->send({reinterpret_cast<const u8*>(data), size});
  checked(BIO_reset(pending) == 1);
}

bool TlsTransport::receive_records() {
  const size_t got = inner_->receive(records_);
  if (got != 0) checked(BIO_write(SSL_get_rbio(connection_.get()), records_.data(), got) > 0);
  return got != 0;
}

}  // namespace quintet::garble
