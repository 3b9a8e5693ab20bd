#include "garble/primitives.h"

#include <sys/random.h>

#include <cerrno>

#include "garble/descriptor.h"
#include "support/error.h"

namespace quintet::garble {

// OpenSSL would rather have its EVP interface used, but loading the providers behind that takes
// longer than garbling an AES.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

Sha256::Sha256() { checked(SHA256_Init(&context_)); }

void Sha256::write(std::string_view text) {
  checked(SHA256_Update(&context_, text.data(), text.size()));
}

Digest Sha256::finish() {
  Digest digest;
  checked(SHA256_Final(digest.data(), &context_));
  checked(SHA256_Init(&context_));
  return digest;
}

#pragma GCC diagnostic pop

Random::Random(std::optional<u64> test_seed) {
  if (test_seed) seeded_.emplace(Block::of(*test_seed));
}

void Random::fill(std::span<Block> blocks) {
  if (seeded_) {
    seeded_->fill(used_, blocks);
    used_ += blocks.size();
    return;
  }
  for (std::span<u8> rest = writable_bytes_of(blocks); !rest.empty();) {
    const ssize_t got = getrandom(rest.data(), rest.size(), 0);
    if (got < 0 && errno != EINTR) {
      fail(ErrorCode::Internal, "cannot get random bytes: {}", system_error_text(errno));
    }
    if (got > 0) rest = rest.subspan(got);
  }
}

Block Random::block() {
  Block result;
  fill({&result, 1});
  return result;
}

}  // namespace quintet::garble
