#include <openssl/evp.h>

#include <algorithm>
#include <random>
#include <set>

#include "garble/base_ot.h"
#include "garble/hash.h"
#include "garble/network.h"
#include "garble/ot_extension.h"
#include "garble/socket.h"
#include "tests/garble/wiretap.h"

namespace quintet::garble {
namespace {

Block reference_hash(Block key, Block x) {
  const u64 mixed[2] = {x.high(), x.high() ^ x.low()};
  u64 encrypted[2];
  const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context(EVP_CIPHER_CTX_new());
  int size = 0;
  checked(EVP_EncryptInit(context.get(), EVP_aes_128_ecb(), bytes_of(std::span(&key, 1)).data(),
                          nullptr));
  checked(EVP_EncryptUpdate(context.get(), writable_bytes_of(std::span(encrypted)).data(), &size,
                            bytes_of(std::span(mixed)).data(), sizeof mixed));
  return Block::of(encrypted[0] ^ mixed[0], encrypted[1] ^ mixed[1]);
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

// Runs two functions of a channel and a source of randomness against each other.
template <typename First, typename Second>
auto converse(First first, Second second) {
  const auto play = [](auto side, std::unique_ptr<Transport> end) {
    Channel channel(*end);
    Random random;
    return side(channel, random);
  };
  auto ends = make_pipe();
  auto other = std::async(std::launch::async, play, second, std::move(ends.second));
  auto own = play(first, std::move(ends.first));
  return std::pair(std::move(own), other.get());
}

TEST(ObliviousTransfer, BaseTransfersGiveTheChosenKeyAndNotTheOther) {
  const Block choices = Block::of(0x0123'4567'89AB'CDEF, 0xF0F0'00FF'5A5A'C3C3);
  const auto [offered, chosen] = converse(offer_base_keys, [&](Channel& channel, Random& random) {
    return choose_base_keys(channel, random, choices);
  });
  std::set<u64> distinct;
  for (size_t i = 0; i < kBaseTransfers; ++i) {
    const u64 choice = choices.halves[i / 64] >> i % 64 & 1;
    EXPECT_TRUE(chosen.at(i) == offered.at(2 * i + choice)) << i;
    EXPECT_FALSE(chosen.at(i) == offered.at(2 * i + 1 - choice)) << i;
    distinct.insert({offered[2 * i].low(), offered[2 * i + 1].low()});
  }
  EXPECT_EQ(distinct.size(), 2 * kBaseTransfers);
}

TEST(ObliviousTransfer, ExtensionGivesTheLabelOfEachBitHoweverOftenItIsRead) {
  constexpr u64 kPage = TransferredLabels::kPageBits;
  constexpr size_t kWidth = 40;
  std::vector<u8> input(kPage / 8 + 2);
  std::ranges::generate(input, std::mt19937(2));
  // Unaligned, across a page and the input's end, far away, and again once it has been forgotten.
  std::vector<u64> offsets = {3, kPage - 9, 0xFFFF'FFFF};
  for (u64 page = 0; page < TransferredLabels::kMostPages; ++page) {
    offsets.push_back((page + 2) * kPage);
  }
  offsets.push_back(3);
  const auto read_all = [&](InputLabels&& source) {
    std::vector<Block> labels(offsets.size() * kWidth);
    for (size_t i = 0; i < offsets.size(); ++i) {
      source.fetch(offsets[i], std::span(labels).subspan(i * kWidth, kWidth));
    }
    return labels;
  };

  const Block delta = Block::of(0x9E37'79B9'7F4A'7C15, 0xD1B5'4A32'D192'ED03);
  const auto [zeros, received] = converse(
      [&](Channel& channel, Random& random) { return read_all(OtSender(channel, random, delta)); },
      [&](Channel& channel, Random& random) {
        return read_all(OtReceiver(channel, random, input));
      });
  std::set<u64> distinct;
  for (size_t i = 0; i < zeros.size(); ++i) {
    const u64 at = offsets[i / kWidth] + i % kWidth;
    const bool bit = at / 8 < input.size() && (input[at / 8] >> at % 8 & 1) != 0;
    ASSERT_TRUE(received[i] == (zeros[i] ^ delta.times(bit))) << at;
    ASSERT_FALSE(received[i] == (zeros[i] ^ delta.times(!bit))) << at;
    distinct.insert(zeros[i].high());
  }
  EXPECT_TRUE(std::equal(zeros.begin(), zeros.begin() + kWidth, zeros.end() - kWidth));
  EXPECT_EQ(distinct.size(), zeros.size() - kWidth);
}

TEST(Secret, HexIsReadWithoutEverBeingQuoted) {
  EXPECT_EQ(parse_secret_hex(" 0x1aF09\r\n", "x"), (SecretBytes{0x09, 0xAF, 0x01}));
  EXPECT_EQ(parse_secret_hex("0", "x"), SecretBytes{0});
  for (const char* text :
       {"", " \n", "0x", "5eg2e7", "5e 2e7", "-5e", "5e:", "5e`", "5e@", "5e/"}) {
    const std::string message = error_from([&] { parse_secret_hex(text, "--input"); });
    EXPECT_TRUE(says(message, "--input: expected")) << text;
    EXPECT_FALSE(says(message, "5e"));
  }
}

TEST(Secret, IsWipedWhenItDies) {
  alignas(Block) std::array<u8, sizeof(Block)> storage;
  std::destroy_at(new (storage.data()) Secret<Block>(Block::of(~u64{0}, ~u64{0})));
  EXPECT_EQ(storage, (std::array<u8, sizeof(Block)>{}));
}

PresharedKey key_from(std::string_view text) {
  return derive_preshared_key(bytes_of(std::span(text)));
}

// These only parse numeric addresses: no socket is opened.
TEST(Network, OnlyLoopbackGoesWithoutAKey) {
  for (const char* address : {"127.0.0.1:1", "127.8.9.1:1", "[::1]:1", "[::ffff:127.0.0.1]:1"}) {
    EXPECT_EQ(permitted_addresses({address}).at(0).text(), address);
  }
  for (const char* address : {"0.0.0.0:1", "192.0.2.127:1", "[::]:1", "[::ffff:192.0.2.1]:1"}) {
    EXPECT_TRUE(says(error_from([&] { permitted_addresses({address}); }), "--psk-file"));
    EXPECT_EQ(permitted_addresses({.address = address, .insecure = true}).size(), 1U);
    EXPECT_EQ(permitted_addresses({address, key_from("sixteen or more bytes")}).size(), 1U);
  }
  for (const char* address : {"", "7766", ":1", "127.0.0.1:", "127.0.0.1:65536", "::1:1"}) {
    EXPECT_TRUE(says(error_from([&] { resolve(address); }), "is not HOST:PORT")) << address;
  }
}

TEST(Network, KeysIgnoreLineEndsAndMustBeLong) {
  EXPECT_EQ(key_from("0123456789abcdef"), key_from("0123456789abcdef\r\n"));
  EXPECT_NE(key_from("0123456789abcdef"), key_from("0123456789abcdeF"));
  EXPECT_TRUE(says(error_from([] { key_from("0123456789abcde\n"); }), "shorter than 16"));
}

TEST(Network, StrangersAreDroppedAndTheGarblerGoesOnWaiting) {
  const PresharedKey key = key_from("the key that both parties hold");
  StringOutput log;
  Listener listener({.address = "127.0.0.1:0", .key = key, .log = &log});
  const std::string address = listener.address();
  auto accepted = std::async(std::launch::async, [&] { return listener.accept(); });

  const auto silent = connect({address});
  const auto chatty = connect({address});
  chatty->send(bytes_of(std::span("this is no TLS record")));
  std::array<u8, 64> buffer{};
  while (chatty->receive(buffer) != 0) continue;
  EXPECT_TRUE(says(error_from([&] {
                     connect({address, key_from("some other long key")});
                   }),
                   "the same key"));

  connect({address, key})->send(bytes_of(std::span("hello")));
  EXPECT_EQ(accepted.get()->receive(buffer), sizeof "hello");
  EXPECT_STREQ(reinterpret_cast<char*>(buffer.data()), "hello");
  EXPECT_EQ(std::ranges::count(log.text, '\n'), 2) << log.text;
}

TEST(Network, EveryWaitTimesOut) {
  constexpr double kBrief = 0.05;
  Listener unvisited({.address = "127.0.0.1:0", .timeout = kBrief});
  EXPECT_TRUE(says(error_from([&] { unvisited.accept(); }), "no evaluator connected"));

  // Bound and not listening, so that the port stays ours.
  Address closed = resolve("127.0.0.1:0").at(0);
  const Descriptor holder(socket(AF_INET, SOCK_STREAM, 0));
  ASSERT_EQ(bind(holder.get(), closed.get(), closed.size), 0);
  ASSERT_EQ(getsockname(holder.get(), closed.get(), &closed.size), 0);
  EXPECT_TRUE(says(error_from([&] { connect({.address = closed.text(), .timeout = kBrief}); }),
                   "cannot connect"));

  const Listener stalled({"127.0.0.1:0"});
  const auto client = connect({.address = stalled.address(), .timeout = 10 * kBrief});
  std::vector<u8> bytes(1 << 20);
  EXPECT_TRUE(says(error_from([&] { client->receive(bytes); }), "sent nothing for 0.5 s"));
  const auto flood = [&] {
    for (int i = 0; i < 1000; ++i) client->send(bytes);
  };
  EXPECT_TRUE(says(error_from(flood), "accepted nothing"));
}

TEST(Tls, HidesTheBytesAndNoticesDamage) {
  const PresharedKey key = key_from("the key that both parties hold");
  auto ends = make_pipe();
  auto tap = std::make_unique<Wiretap>(std::move(ends.first));
  Wiretap& line = *tap;
  TlsTransport client(std::move(tap), TlsTransport::Side::Client, key);
  TlsTransport server(std::move(ends.second), TlsTransport::Side::Server, key);
  auto greeted = std::async(std::launch::async, [&] { server.handshake(); });
  client.handshake();
  greeted.get();

  const std::vector<u8> message(32, 'm');
  std::vector<u8> received(message.size());
  client.send(message);
  EXPECT_EQ(server.receive(received), message.size());
  EXPECT_EQ(received, message);
  EXPECT_EQ(std::search(line.sent.begin(), line.sent.end(), message.begin(), message.end()),
            line.sent.end());

  line.damage_at = {line.sent.size() + 20};
  client.send(message);
  EXPECT_TRUE(says(error_from([&] { server.receive(received); }), "damaged"));
}

}  // namespace
}  // namespace quintet::garble
