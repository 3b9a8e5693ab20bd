#include "garble/network.h"

#include <fcntl.h>
#include <malloc.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <atomic>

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

// A socket of this test on a free loopback port.
struct Port {
  Port() {
    EXPECT_EQ(bind(socket.get(), address.get(), address.size), 0);
    EXPECT_EQ(getsockname(socket.get(), address.get(), &address.size), 0);
  }
  Address address = resolve("127.0.0.1:0").at(0);
  Descriptor socket{::socket(AF_INET, SOCK_STREAM, 0)};
};

TEST(Network, ASilentAddressDoesNotHoldUpTheNext) {
  // Once its queue is full, the system ignores further callers, as a filter would.
  const Port silent;
  ASSERT_EQ(listen(silent.socket.get(), 0), 0);
  const auto first_in_queue = connect({silent.address.text()});

  Listener listener({.address = "127.0.0.1:0", .timeout = 20});
  const auto client = connect({.timeout = 20}, {silent.address, resolve(listener.address()).at(0)});
  client->send(bytes_of(std::span("hello")));
  std::array<u8, 64> buffer{};
  EXPECT_EQ(listener.accept()->receive(buffer), sizeof "hello");
}

TEST(Network, AnEvaluatorThatIsPushedOutTriesAgainWhileTheGarblerListens) {
  const PresharedKey key = key_from("the key that both parties hold");
  Port port;
  ASSERT_EQ(listen(port.socket.get(), 8), 0);
  fcntl(port.socket.get(), F_SETFL, O_NONBLOCK);
  const auto call = [&] {
    return error_from(
        [&] { connect({.address = port.address.text(), .key = key, .timeout = 20}); });
  };
  const auto next_caller = [&] {
    EXPECT_TRUE(Deadline(20).wait(port.socket, POLLIN));
    return Descriptor(accept4(port.socket.get(), nullptr, nullptr, SOCK_NONBLOCK));
  };

  auto patient = std::async(std::launch::async, call);
  for (int pushed_out = 0; pushed_out < 3; ++pushed_out) next_caller();
  TlsTransport(std::make_unique<SocketTransport>(next_caller(), 20), TlsTransport::Side::Server,
               key)
      .handshake();
  EXPECT_EQ(patient.get(), "");

  auto abandoned = std::async(std::launch::async, call);
  {
    const Descriptor caller = next_caller();
    shutdown(port.socket.get(), SHUT_RDWR);
  }
  EXPECT_FALSE(says(abandoned.get(), "timed out"));
}

TEST(Network, EveryWaitTimesOut) {
  constexpr double kBrief = 0.05;
  Listener unvisited({.address = "127.0.0.1:0", .timeout = kBrief});
  EXPECT_TRUE(says(error_from([&] { unvisited.accept(); }), "no evaluator connected"));

  // Bound and not listening, so that the port stays ours.
  const Port closed;
  EXPECT_TRUE(
      says(error_from([&] { connect({.address = closed.address.text(), .timeout = kBrief}); }),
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

// A client and a server that have shaken hands.
struct TlsPair {
  explicit TlsPair(u64 records_under_one_key = TlsTransport::kRecordsUnderOneKey)
      : client(std::move(tap), TlsTransport::Side::Client, key, records_under_one_key),
        server(std::move(ends.second), TlsTransport::Side::Server, key) {
    auto greeted = std::async(std::launch::async, [&] { server.handshake(); });
    client.handshake();
    greeted.get();
  }

  PresharedKey key = key_from("the key that both parties hold");
  std::pair<std::unique_ptr<Transport>, std::unique_ptr<Transport>> ends = make_pipe();
  std::unique_ptr<Wiretap> tap = std::make_unique<Wiretap>(std::move(ends.first));
  Wiretap& line = *tap;
  TlsTransport client, server;
};

TEST(Tls, ChangesItsKeyAfterSoManyRecords) {
  constexpr size_t kKeyUpdateBytes = 27;
  TlsPair rarely, often(3);
  for (u8 record = 0; record < 10; ++record) {
    for (TlsPair* pair : {&rarely, &often}) {
      u8 received = 0;
      pair->client.send({&record, 1});
      ASSERT_EQ(pair->server.receive({&received, 1}), 1U);
      EXPECT_EQ(received, record);
    }
  }
  EXPECT_EQ(often.line.sent.size(), rarely.line.sent.size() + 3 * kKeyUpdateBytes);
}

constexpr std::string_view kPlainText = "an output label, in plain text";
std::atomic<bool> is_searching_heap = false;
std::atomic<int> copies_freed = 0;

// OpenSSL takes another allocator only before its first use.
const bool kSeesOpenSslHeap =
    CRYPTO_set_mem_functions(
        [](size_t size, const char*, int) { return calloc(size, 1); },
        [](void* block, size_t size, const char*, int) { return realloc(block, size); },
        [](void* block, const char*, int) {
          if (is_searching_heap && block != nullptr &&
              memmem(block, malloc_usable_size(block), kPlainText.data(), kPlainText.size()) !=
                  nullptr) {
            ++copies_freed;
          }
          free(block);
        }) == 1;

TEST(Tls, LeavesNoPlainTextInOpenSslsHeap) {
  ASSERT_TRUE(kSeesOpenSslHeap);
  is_searching_heap = true;
  {
    TlsPair pair;
    std::array<u8, kPlainText.size()> received{};
    pair.client.send(bytes_of(std::span(kPlainText)));
    EXPECT_EQ(pair.server.receive(received), received.size());
  }
  is_searching_heap = false;
  EXPECT_EQ(copies_freed, 0);
}

TEST(Tls, HidesTheBytesAndNoticesDamage) {
  TlsPair pair;
  TlsTransport &client = pair.client, &server = pair.server;
  Wiretap& line = pair.line;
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
