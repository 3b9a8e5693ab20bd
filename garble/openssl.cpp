#include "garble/openssl.h"

#include <openssl/err.h>

#include "support/error.h"

namespace quintet::garble {

std::string take_openssl_error() {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  return reason != nullptr ? reason : "no reason given";
}

void fail_in_openssl() { fail(ErrorCode::Internal, "OpenSSL failed: {}", take_openssl_error()); }

}  // namespace quintet::garble
