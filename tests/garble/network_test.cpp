#include "garble/network.h"

#include <algorithm>

#include "garble/socket.h"
#include "tests/garble/wiretap.h"

namespace quintet::garble {
namespace {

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
