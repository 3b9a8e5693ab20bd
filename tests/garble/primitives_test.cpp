#include <openssl/evp.h>

#include <algorithm>
#include <random>

#include "garble/hash.h"
#include "garble/ot_matrix.h"
#include "garble/primitives.h"
#include "garble/secret.h"
#include "tests/garble/wiretap.h"

namespace quintet::garble {
namespace {

Block reference_aes(Block key, Block block) {
  const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context(EVP_CIPHER_CTX_new());
  int size = 0;
  checked(EVP_EncryptInit(context.get(), EVP_aes_128_ecb(), bytes_of(std::span(&key, 1)).data(),
                          nullptr));
  u8* const bytes = writable_bytes_of(std::span(&block, 1)).data();
  checked(EVP_EncryptUpdate(context.get(), bytes, &size, bytes, sizeof block));
  return block;
}

Block reference_hash(Block key, Block x) {
  const Block mixed = Block::of(x.high(), x.high() ^ x.low());
  return reference_aes(key, mixed) ^ mixed;
}

TEST(Prg, AgreesWithOpenSslAtEveryCpuLevel) {
  const Block seed = Block::of(0x0123'4567'89AB'CDEF, 0xF0F0'00FF'5A5A'C3C3);
  constexpr u64 kFirst = 0xFFFF'FFFA, kStream = 7;
  for (const Cpu cpu : Cpu::available()) {
    for (const size_t count : {1, 8, 15, 16, 43}) {
      std::vector<Block> blocks(count);
      Prg(seed, cpu).fill(kFirst, blocks, kStream);
      for (size_t i = 0; i < count; ++i) {
        ASSERT_TRUE(blocks[i] == reference_aes(seed, Block::of(kFirst + i, kStream)))
            << cpu.name() << ' ' << i;
      }
    }
  }
}

TEST(Hash, AgreesWithOpenSslAtEveryCpuLevel) {
  std::mt19937_64 random(1);
  const auto any_block = [&] { return Block{Block::Halves{random(), random()}}; };
  for (const Cpu cpu : Cpu::available()) {
    for (int round = 0; round < 200; ++round) {
      const Hash hash(cpu, any_block());
      const u64 n = random() >> (1 + round % 63);
      const std::array<Block, 4> given = {any_block(), any_block(), any_block(), any_block()};
      std::array<Block, 4> four = given;
      std::array<Block, 2> two = {given[0], given[1]};
      hash.apply(n, four);
      hash.apply(n, two);
      for (size_t i = 0; i < 4; ++i) {
        const Block key = hash.key() ^ Block::of(2 * n + i % 2);
        ASSERT_TRUE(four[i] == reference_hash(key, given[i])) << cpu.name();
      }
      ASSERT_TRUE(two[0] == four[0] && two[1] == four[1]) << cpu.name();
    }
  }
}

std::vector<Block> random_blocks(size_t count, u64 seed) {
  std::vector<Block> blocks(count);
  Random(seed).fill(blocks);
  return blocks;
}

TEST(OtMatrix, ColumnsBecomeRows) {
  constexpr size_t kStride = 3, kRows = 256;
  const std::vector<Block> columns = random_blocks(kBaseTransfers * kStride, 1);
  std::vector<Block> rows(kRows);
  for (const Cpu cpu : Cpu::available()) {
    columns_to_rows(cpu, columns.data(), kStride, rows);
    for (size_t row = 0; row < kRows; ++row) {
      for (size_t i = 0; i < kBaseTransfers; ++i) {
        ASSERT_EQ(rows[row].bit(i), columns[i * kStride + row / 128].bit(row % 128))
            << row << ' ' << i;
      }
    }
  }
}

// Long multiplication, reduced at every step.
Block field_product(Block a, Block b) {
  Block product;
  for (size_t i = 0; i < 128; ++i) {
    product ^= a.times(b.bit(i));
    a = Block::of(a.low() << 1 ^ a.bit(127) * 0x87, a.high() << 1 | a.bit(63));
  }
  return product;
}

TEST(OtMatrix, FoldingIsAnInnerProductInTheField) {
  for (const size_t count : {1, 2, 64}) {
    const std::vector<Block> weights = random_blocks(count, 2),
                             column = random_blocks(count + 1, 3);
    Block expected = column[count];
    for (size_t j = 0; j < count; ++j) expected ^= field_product(weights[j], column[j]);
    for (const Cpu cpu : Cpu::available()) {
      EXPECT_TRUE(fold_column(cpu, weights, column.data()) == expected)
          << cpu.name() << ' ' << count;
    }
  }
}

TEST(Secret, IsWipedWhenItDies) {
  alignas(Block) std::array<u8, sizeof(Block)> storage;
  std::destroy_at(new (storage.data()) Secret<Block>(Block::of(~u64{0}, ~u64{0})));
  EXPECT_EQ(storage, (std::array<u8, sizeof(Block)>{}));
}

}  // namespace
}  // namespace quintet::garble
