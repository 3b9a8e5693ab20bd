// Warnings, and the values of a Bristol circuit.

#include <gmock/gmock.h>

#include "tests/capi/handles.h"

namespace quintet::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Messages = std::vector<std::string>;

quintet_error* add_message(void* messages, const void* bytes, size_t size) {
  static_cast<Messages*>(messages)->emplace_back(static_cast<const char*>(bytes), size);
  return nullptr;
}

Messages warnings_of(const Instance& instance) {
  Messages messages;
  EXPECT_OK(quintet_instance_warnings(instance.get(), add_message, &messages));
  return messages;
}

TEST(Warnings, AProgramsReachItsInstances) {
  const Program program = load("t.bs", "LBL tick\nIF (0 > 1) GOTO tik\n");
  Messages messages;
  EXPECT_OK(quintet_program_warnings(program.get(), add_message, &messages));
  EXPECT_THAT(messages, ElementsAre(HasSubstr("did you mean 'tick'?")));

  const quintet_setting twice[] = {{"max-time-us", "1"}, {"max-time-us", "2"}};
  EXPECT_THAT(warnings_of(start(program, {.settings = twice, .setting_count = 2})),
              ElementsAre(messages.at(0), HasSubstr("--max-time-us is given 2 times")));
}

TEST(Warnings, UnreadBitsShowOnceTheRunHasEnded) {
  const Instance instance =
      start(load("t.pcf2", "(CALL :NEWBASE 64 :FNAME \"alice\" )\n(RET :VALUE 0 )\n"));
  for (const uint64_t input : {uint64_t{1} << 32, uint64_t{1} << 31}) {
    EXPECT_OK(quintet_pcf2_set_inputs(instance.get(), 1, &input, sizeof input, nullptr, 0));
    EXPECT_THAT(warnings_of(instance), ElementsAre());
    EXPECT_EQ(run(instance), QUINTET_ENDED);
    EXPECT_EQ(warnings_of(instance).size(), input >> 32);
  }
}

// Its outputs are its input wires, cut elsewhere.
constexpr std::string_view kRegrouping = "0 16\n3 4 4 8\n2 12 4\n";

TEST(Bristol, HeaderAndValuesInEitherOrder) {
  const Program program = load("t.bristol", kRegrouping);
  const uint32_t *inputs = nullptr, *outputs = nullptr;
  size_t input_count = 0, output_count = 0;
  EXPECT_OK(quintet_bristol_header(program.get(), &inputs, &input_count, &outputs, &output_count));
  EXPECT_THAT(std::vector(inputs, inputs + input_count), ElementsAre(4, 4, 8));
  EXPECT_THAT(std::vector(outputs, outputs + output_count), ElementsAre(12, 4));

  for (const auto& [order, expected] : {std::pair("lsb", 0x341U), std::pair("msb", 0x123U)}) {
    const quintet_setting setting{"bit-order", order};
    const Instance instance = start(program, {.settings = &setting, .setting_count = 1});
    const uint16_t alice = 0x1, bob = 0x234;
    uint32_t value = ~0U;
    EXPECT_OK(quintet_pcf2_set_inputs(instance.get(), 1, &alice, 2, &bob, 2));
    EXPECT_REFUSED(quintet_bristol_value(instance.get(), 0, 0, &value, 4), "has not reached");
    EXPECT_EQ(run(instance), QUINTET_ENDED);
    EXPECT_OK(quintet_bristol_value(instance.get(), 0, 0, &value, 4));
    EXPECT_EQ(value, expected);
    EXPECT_REFUSED(quintet_bristol_value(instance.get(), 0, 0, &value, 1), "do not fit");
    EXPECT_REFUSED(quintet_bristol_value(instance.get(), 0, 2, &value, 4), "no output 2");
  }
}

TEST(Bristol, APartyRefusesAWideInputBeforeItSpeaks) {
  Messages sent;
  const auto hang_up = [](void*, void*, size_t, size_t*) -> quintet_error* { return nullptr; };
  const quintet_channel channel{sizeof channel, &sent, add_message, hang_up};
  const uint8_t input = 16;
  quintet_party_result* result = nullptr;
  EXPECT_REFUSED(quintet_pcf2_run_party(load("t.bristol", kRegrouping).get(), QUINTET_ALICE, &input,
                                        1, &channel, nullptr, &result),
                 "takes 4 bits from Alice");
  EXPECT_THAT(sent, ElementsAre());
}

}  // namespace
}  // namespace quintet::test
