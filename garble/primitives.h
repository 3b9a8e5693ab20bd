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

// An endless run of pseudorandom blocks that can be read anywhere: block n is AES(seed, n).
class Prg {
 public:
  explicit Prg(Block seed);
  void reseed(Block seed);  // far cheaper than making another
  void fill(u64 first, std::span<Block> blocks);

 private:
  static void free_context(EVP_CIPHER_CTX* context);
  Owned<EVP_CIPHER_CTX, free_context> context_;
};

// The source of every key. With a seed it is predictable, which only a test may want.
class Random {
 public:
  explicit Random(std::optional<u64> test_seed = {});
  void fill(std::span<Block> blocks);

 private:
  std::optional<Prg> seeded_;
  u64 used_ = 0;
};

}  // namespace quintet::garble
