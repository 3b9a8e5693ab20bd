#pragma once

#include <openssl/types.h>

#include <array>
#include <optional>

#include "garble/block.h"
#include "garble/openssl.h"
#include "support/output.h"

namespace quintet::garble {

using Digest = std::array<u8, 32>;

class Sha256 final : public Output {
 public:
  Sha256();
  void write(std::string_view text) override;
  Digest finish();  // and starts again

 private:
  static void free_context(EVP_MD_CTX* context);
  Owned<EVP_MD_CTX, free_context> context_;
};

// SHA-256 of a name that keeps its uses apart, a zero byte, and the bytes of each part.
template <typename... Parts>
Digest hash_of(Sha256& sha, std::string_view name, const Parts&... parts) {
  sha.write(name);
  sha.write({"", 1});
  (sha.write_bytes(bytes_of(std::span(&parts, 1))), ...);
  return sha.finish();
}

inline Block first_block_of(const Digest& digest) { return load_unaligned<Block>(digest.data()); }

// Endless streams of pseudorandom blocks that can be read anywhere: block n of stream s is
// AES(seed, s * 2^64 + n).
class Prg {
 public:
  explicit Prg(Block seed);
  void reseed(Block seed);  // far cheaper than making another
  void fill(u64 first, std::span<Block> blocks, u64 stream = 0);

 private:
  static void free_context(EVP_CIPHER_CTX* context);
  Owned<EVP_CIPHER_CTX, free_context> context_;
};

// The source of every key. With a seed it is predictable, which only a test may want.
class Random {
 public:
  explicit Random(std::optional<u64> test_seed = {});
  void fill(std::span<Block> blocks);
  Block block();
  // With a seed, has valgrind watch that these decide no branch or address.
  void watch(std::span<const Block> secrets) const {
    if (seeded_) mark_secret(bytes_of(secrets));
  }

 private:
  std::optional<Prg> seeded_;
  u64 used_ = 0;
};

}  // namespace quintet::garble
