// Each format's own functions.

#include <sys/socket.h>
#include <unistd.h>

#include <thread>
#include <vector>

#include "tests/capi/handles.h"

namespace quintet::test {
namespace {

// Region 1 has 8 bytes and gets the word 7; region 2 is unfilled and has the label 5.
constexpr uint32_t kSpec[] = {0x1020'0001, 8,           0x2020'00c2, 5000,       5,
                              0x0500'0100, 0x1420'2001, 7,           0x0ff0'0000};

Program load_spec() { return load("a.dsg", {reinterpret_cast<const char*>(kSpec), sizeof kSpec}); }

TEST_P(EveryTier, DsgRegionsAndImageAreLentInPlace) {
  const quintet_setting layout{"layout", "v6"};
  const Instance instance = start(load_spec(), {.settings = &layout, .setting_count = 1});
  std::vector<std::string_view> pieces;
  const auto keep = [](void* list, const void* bytes, size_t size) -> quintet_error* {
    static_cast<decltype(pieces)*>(list)->emplace_back(static_cast<const char*>(bytes), size);
    return nullptr;
  };
  EXPECT_REFUSED(quintet_dsg_write_image(instance.get(), keep, &pieces), "no image until");
  run(instance);

  quintet_dsg_region region{sizeof region};
  EXPECT_OK(quintet_dsg_get_region(instance.get(), 2, &region));
  EXPECT_EQ(std::tuple(region.kind, region.label, region.offset, region.bytes),
            std::tuple(QUINTET_DSG_UNFILLED, 5, 80U, nullptr));
  EXPECT_OK(quintet_dsg_get_region(instance.get(), 1, &region));
  EXPECT_EQ(std::tuple(region.size, region.written, region.bytes[0]), std::tuple(8U, 4U, 7));
  EXPECT_REFUSED(quintet_dsg_get_region(instance.get(), 32, &region), "no region 32");

  EXPECT_OK(quintet_dsg_write_image(instance.get(), keep, &pieces));
  EXPECT_EQ(static_cast<const void*>(pieces.at(1).data()), region.bytes);
  size_t size = 0;
  for (const std::string_view piece : pieces) size += piece.size();
  EXPECT_EQ(size, 72U + 8 + 5000);
}

TEST(Dsg, RefusesWhatIsNotItsOwn) {
  const quintet_setting dialect{"dialect", "spec"};
  const quintet_instance_options options{sizeof options, &dialect, 1};
  quintet_instance* instance = nullptr;
  EXPECT_REFUSED(quintet_instance_new(load_spec().get(), &options, &instance), "when the program");
  EXPECT_REFUSED(quintet_psc_on_interrupt(start(load_spec()).get(), nullptr, nullptr),
                 "format is dsg, not psc");
}

TEST_P(EveryTier, KsasmDevicesDebugAndFrames) {
  const Instance instance = start(load("a.ksasm",
                                       "devmap:p24*2 $(4096, 2), $(7, 10)\n"
                                       "loop: copy:u8 $[4097], $[4096]\n"
                                       "debugstr:p24 $(dot), $(1)\n"
                                       "sleep:u8 _, $(1)\n"
                                       "jump:p24 _, loop\n"
                                       ":u8 dot: \".\"\nCONST:\n"));
  const auto read = [](void* log, uint32_t offset, uint8_t* bytes, size_t) -> quintet_error* {
    const size_t logged = static_cast<std::string*>(log)->size();
    bytes[0] = 'a' + logged / 2 + (offset - 10);
    return logged < 12 ? nullptr : quintet_error_new("unplugged");
  };
  const auto write = [](void* log, uint32_t, const uint8_t* bytes, size_t size) {
    return append(log, bytes, size);
  };
  const auto debug = [](void* log, bool, const char* text, size_t size) {
    return append(log, text, size);
  };
  const auto frame = [](void*, uint64_t frames, bool* pause) -> quintet_error* {
    *pause = frames == 4;
    return nullptr;
  };
  std::string log;
  EXPECT_OK(quintet_ksasm_attach_device(instance.get(), 7, read, write, &log));
  EXPECT_OK(quintet_ksasm_on_debug(instance.get(), debug, &log));
  EXPECT_OK(quintet_ksasm_on_frame(instance.get(), frame, nullptr));

  EXPECT_EQ(run(instance), QUINTET_PAUSED);
  EXPECT_EQ(log, "a.b.c.d.");
  const std::string failure = message(quintet_instance_run(instance.get(), 1000, nullptr));
  EXPECT_TRUE(failure.starts_with("a.ksasm:2") && failure.ends_with(": unplugged")) << failure;
  EXPECT_EQ(stats(instance).instructions, 1U + 6 * 4);
  uint64_t frames = 0;
  EXPECT_OK(quintet_ksasm_frames(instance.get(), &frames));
  EXPECT_EQ(frames, 6U);
  std::string terminal;
  EXPECT_OK(quintet_ksasm_terminal(instance.get(), append, &terminal));
  EXPECT_EQ(terminal.size(), 16U * 33);
}

TEST_P(EveryTier, PruPinsAndClock) {
  const Instance instance =
      start(load("a.bs",
                 "LBL top\nWAIT 1\nADD waits, 1\n"
                 "IF (DIO[3] == 0) GOTO top\nSET PWM[1], waits\nGET waits\n"));
  const auto output = [](void* log, uint64_t time_us, const char* array, uint8_t index,
                         int32_t value, bool* pause) {
    const std::string line =
        std::to_string(time_us) + array + std::to_string(index) + '=' + std::to_string(value);
    *pause = true;
    return append(log, line.data(), line.size());
  };
  const auto wait = [](void* log, uint64_t, bool*) { return append(log, ".", 1); };
  std::string log;
  EXPECT_OK(quintet_pru_on_output(instance.get(), output, &log));
  EXPECT_OK(quintet_pru_on_wait(instance.get(), wait, &log));
  EXPECT_OK(quintet_pru_advance_clock(instance.get(), 500));
  EXPECT_OK(quintet_pru_set_pin(instance.get(), 3, true, 5200));
  EXPECT_EQ(run(instance), QUINTET_PAUSED);
  EXPECT_EQ(log, ".....5500PWM1=5");
  EXPECT_EQ(run(instance), QUINTET_ENDED);

  bool level = false;
  uint64_t number = 0;
  size_t count = 0;
  const int32_t* returns = nullptr;
  EXPECT_OK(quintet_pru_get_pin(instance.get(), 3, &level));
  EXPECT_OK(quintet_pru_get_clock(instance.get(), &number));
  EXPECT_EQ(std::pair(level, number), std::pair(true, uint64_t{5500}));
  EXPECT_OK(quintet_pru_find_variable(instance.get(), "waits", &number, &count));
  EXPECT_EQ(read(instance, number), 5);
  EXPECT_OK(quintet_pru_returns(instance.get(), &returns, &count));
  EXPECT_EQ(std::vector(returns, returns + count), std::vector{5});
  EXPECT_OK(quintet_pru_clear_records(instance.get()));
  EXPECT_OK(quintet_pru_returns(instance.get(), &returns, &count));
  EXPECT_EQ(count, 0U);
}

TEST_P(EveryTier, PscHandlerSeesAndChangesMemory) {
  const Instance instance =
      start(load("a.psc", "INTM 05, 0010, 0010\nloop: INC 0010\nINT 05\nJCN F, 0000, loop\n"));
  const auto double_it = [](void*, quintet_instance* self, uint8_t number, uint32_t address,
                            uint32_t count, bool* pause) {
    EXPECT_EQ(std::tuple(number, address, count), std::tuple(5, 0x10U, 1U));
    EXPECT_REFUSED(quintet_instance_run(self, 1, nullptr), "a callback cannot");
    EXPECT_REFUSED(quintet_instance_reset(self), "a callback cannot");
    uint16_t word = 0;
    EXPECT_OK(quintet_instance_read(self, address, &word, 1, sizeof word));
    word *= 2;
    *pause = word > 1000;
    return quintet_instance_write(self, address, &word, 1, sizeof word);
  };
  EXPECT_OK(quintet_psc_on_interrupt(instance.get(), double_it, nullptr));
  EXPECT_EQ(run(instance), QUINTET_PAUSED);
  EXPECT_EQ(read(instance, 0x10), 1022);
  EXPECT_EQ(run(instance), QUINTET_PAUSED);
  EXPECT_EQ(read(instance, 0x10), 2046);
}

// Both parties learn the AND of their two low bits.
constexpr std::string_view kAndCircuit = "2 6\n2 2 2\n1 2\n\n2 1 0 2 4 AND\n2 1 1 3 5 AND\n";

TEST_P(EveryTier, CircuitTakesOnePairOrMany) {
  const Instance instance = start(load(nullptr, kAndCircuit));
  for (const size_t pairs : {1, 700, 3, 1}) {
    std::vector<uint8_t> alice(pairs);
    std::vector<uint16_t> bob(pairs);
    for (size_t i = 0; i < pairs; ++i) {
      alice[i] = (i + 3) % 4;
      bob[i] = (i / 4 + pairs) % 4;
    }
    EXPECT_OK(quintet_pcf2_set_inputs(instance.get(), pairs, alice.data(), 1, bob.data(), 2));
    EXPECT_EQ(run(instance), QUINTET_ENDED);
    const uint32_t* words = nullptr;
    size_t count = 0;
    for (size_t i = 0; i < pairs; ++i) {
      EXPECT_OK(quintet_pcf2_outputs(instance.get(), i, QUINTET_BOB, &words, &count));
      ASSERT_EQ(std::vector(words, words + count), std::vector<uint32_t>(1, alice[i] & bob[i]));
    }
    EXPECT_REFUSED(quintet_pcf2_outputs(instance.get(), pairs, QUINTET_BOB, &words, &count),
                   "no pair");
  }
  uint64_t gates = 0;
  uint64_t non_xor_gates = 0;
  EXPECT_OK(quintet_pcf2_gates(instance.get(), &gates, &non_xor_gates));
  EXPECT_EQ(non_xor_gates, 2U);
}

quintet_error* send_to(void* socket, const void* bytes, size_t size) {
  const bool sent = send(*static_cast<int*>(socket), bytes, size, MSG_NOSIGNAL) == ssize_t(size);
  return sent ? nullptr : quintet_error_new("cannot send");
}

quintet_error* receive_from(void* socket, void* bytes, size_t capacity, size_t* size) {
  const ssize_t got = recv(*static_cast<int*>(socket), bytes, capacity, 0);
  *size = got < 0 ? 0 : got;
  return nullptr;
}

quintet_error* play(const Program& program, quintet_party party, uint8_t input, int socket,
                    uint32_t tier, std::vector<uint32_t>& outputs) {
  const quintet_channel channel{sizeof channel, &socket, send_to, receive_from};
  const quintet_instance_options options{.struct_size = sizeof options, .tier = tier};
  quintet_party_result* result = nullptr;
  quintet_error* error =
      quintet_pcf2_run_party(program.get(), party, &input, 1, &channel, &options, &result);
  close(socket);
  if (error != nullptr) return error;
  size_t count = 0;
  const uint32_t* words = quintet_party_result_outputs(result, &count);
  outputs.assign(words, words + count);
  EXPECT_EQ(quintet_party_result_and_gates(result), 2U);
  quintet_party_result_free(result);
  return nullptr;
}

TEST_P(EveryTier, TwoPartiesOverCallbacks) {
  const Program program = load(nullptr, kAndCircuit);
  int sockets[2];
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
  std::vector<uint32_t> alice;
  std::vector<uint32_t> bob;
  std::thread evaluator(
      [&] { EXPECT_OK(play(program, QUINTET_BOB, 2, sockets[1], QUINTET_TIER_INTERP, bob)); });
  EXPECT_OK(play(program, QUINTET_ALICE, 3, sockets[0], GetParam(), alice));
  evaluator.join();
  EXPECT_EQ(alice, std::vector{2U});
  EXPECT_EQ(bob, std::vector{2U});

  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
  close(sockets[1]);
  EXPECT_REFUSED(play(program, QUINTET_ALICE, 3, sockets[0], GetParam(), alice), "closed");
}

// For each run, its first output word.
quintet_error* play_many(const Program& program, quintet_party party, std::vector<uint8_t> inputs,
                         int socket, const quintet_party_options* terms,
                         std::vector<uint32_t>& outputs) {
  const quintet_channel channel{sizeof channel, &socket, send_to, receive_from};
  quintet_party_result* result = nullptr;
  quintet_error* error = quintet_pcf2_run_party_many(
      program.get(), party, inputs.size(), inputs.data(), 1, &channel, terms, nullptr, &result);
  close(socket);
  if (error != nullptr) return error;
  size_t count = 0;
  outputs.resize(quintet_party_result_runs(result));
  for (size_t run = 0; run < outputs.size(); ++run) {
    outputs[run] = *quintet_party_result_run_outputs(result, run, &count);
  }
  quintet_party_result_run_outputs(result, outputs.size(), &count);
  EXPECT_EQ(count, 0U);
  quintet_party_result_free(result);
  return nullptr;
}

TEST(TwoParties, ManyRunsAndTheOlderProtocol) {
  const Program program = load(nullptr, kAndCircuit);
  std::vector<uint32_t> alice, bob;
  const auto connect = [&](const auto& garble, const auto& evaluate) {
    int sockets[2];
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    std::thread evaluator(evaluate, sockets[1]);
    garble(sockets[0]);
    evaluator.join();
  };
  connect([&](int end) { EXPECT_OK(play_many(program, QUINTET_ALICE, {3}, end, nullptr, alice)); },
          [&](int end) {
            EXPECT_OK(play_many(program, QUINTET_BOB, {2, 0, 1}, end, nullptr, bob));
          });
  EXPECT_EQ(alice, (std::vector{2U, 0U, 1U}));
  EXPECT_EQ(bob, alice);

  // A host written for one run is never drawn into more.
  connect(
      [&](int end) {
        EXPECT_REFUSED(play(program, QUINTET_ALICE, 3, end, 0, alice), "numbers of runs");
      },
      [&](int end) {
        EXPECT_REFUSED(play_many(program, QUINTET_BOB, {2, 0}, end, nullptr, bob),
                       "numbers of runs");
      });

  const quintet_party_options older{.struct_size = sizeof older, .protocol = 1};
  connect([&](int end) { EXPECT_OK(play_many(program, QUINTET_ALICE, {3}, end, &older, alice)); },
          [&](int end) { EXPECT_OK(play_many(program, QUINTET_BOB, {1}, end, &older, bob)); });
  EXPECT_EQ(bob, std::vector{1U});
  EXPECT_REFUSED(play_many(program, QUINTET_BOB, {1, 2}, -1, &older, bob), "only one run");
  EXPECT_REFUSED(play_many(program, QUINTET_BOB, {}, -1, nullptr, bob), "inputs");
}

}  // namespace
}  // namespace quintet::test
