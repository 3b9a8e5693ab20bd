#pragma once

#include <openssl/sha.h>

#include <array>
#include <optional>

#include "garble/block.h"
#include "garble/openssl.h"
#include "garble/prg.h"
#include "support/output.h"

namespace quintet::garble {

using Digest = std::array<u8, 32>;

class Sha256 final : public Output {
 public:
  Sha256();
  void write(std::string_view text) override;
  Digest finish();  // and starts again

 private:
  Secret<SHA256_CTX> context_;
};

// SHA-256 of a name that keeps its uses apart, a zero byte, and the bytes of each part.
template <typename... Parts>
Digest hash_of(Sha256& sha, std::string_view name, const Parts&... parts) {
  sha.write(name);
  sha.write_bytes(std::array<u8, 1>{});
  (sha.write_bytes(bytes_of(std::span(&parts, 1))), ...);
  return sha.finish();
}

inline Block first_block_of(const Digest& digest) { return load_unaligned<Block>(digest.data()); }

// In constant time, but for the verdict.
inline bool are_equal(const Digest& a, const Digest& b) {
  const auto halves = [](const Digest& digest) {
    return load_unaligned<std::array<Block, 2>>(digest.data());
  };
  const Block low = halves(a)[0] ^ halves(b)[0], high = halves(a)[1] ^ halves(b)[1];
  return declassify(Block{low.halves | high.halves} == Block{});
}

// The source of every key: the kernel's generator. With a seed it is predictable, which only a test
// may want.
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
