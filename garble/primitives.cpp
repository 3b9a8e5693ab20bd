#include "garble/primitives.h"

#include <openssl/evp.h>
#include <openssl/rand.h>

#include <algorithm>

namespace quintet::garble {

Sha256::Sha256() : context_(checked(EVP_MD_CTX_new())) {
  checked(EVP_DigestInit_ex2(context_.get(), EVP_sha256(), nullptr));
}

void Sha256::free_context(EVP_MD_CTX* context) { EVP_MD_CTX_free(context); }

void Sha256::write(std::string_view text) {
  checked(EVP_DigestUpdate(context_.get(), text.data(), text.size()));
}

Digest Sha256::finish() {
  Digest digest;
  checked(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr));
  checked(EVP_DigestInit_ex2(context_.get(), nullptr, nullptr));
  return digest;
}

Prg::Prg(Block seed) : context_(checked(EVP_CIPHER_CTX_new())) {
  checked(EVP_EncryptInit_ex2(context_.get(), EVP_aes_128_ecb(), nullptr, nullptr, nullptr));
  reseed(seed);
}

void Prg::reseed(Block seed) {
  checked(EVP_EncryptInit_ex2(context_.get(), nullptr, bytes_of(std::span(&seed, 1)).data(),
                              nullptr, nullptr));
}

void Prg::free_context(EVP_CIPHER_CTX* context) { EVP_CIPHER_CTX_free(context); }

void Prg::fill(u64 first, std::span<Block> blocks, u64 stream) {
  Block counter = Block::of(first, stream);
  for (Block& block : blocks) {
    block = counter;
    counter.halves += Block::of(1).halves;
  }
  constexpr size_t kMostAtOnce = 1 << 20;  // OpenSSL counts bytes in an int
  for (size_t done = 0; done < blocks.size(); done += kMostAtOnce) {
    const std::span<u8> part =
        writable_bytes_of(blocks.subspan(done, std::min(kMostAtOnce, blocks.size() - done)));
    int written = 0;
    checked(EVP_EncryptUpdate(context_.get(), part.data(), &written, part.data(), part.size()));
  }
}

Random::Random(std::optional<u64> test_seed) {
  if (test_seed) seeded_.emplace(Block::of(*test_seed));
}

void Random::fill(std::span<Block> blocks) {
  if (seeded_) {
    seeded_->fill(used_, blocks);
    used_ += blocks.size();
  } else {
    checked(RAND_priv_bytes(writable_bytes_of(blocks).data(), blocks.size_bytes()) == 1);
  }
}

Block Random::block() {
  Block result;
  fill({&result, 1});
  return result;
}

}  // namespace quintet::garble
