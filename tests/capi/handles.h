#pragma once

#include <gtest/gtest.h>
#include <quintet/quintet.h>

#include <memory>
#include <string>
#include <string_view>

namespace quintet::test {

using Error = std::unique_ptr<quintet_error, decltype(&quintet_error_free)>;
using Program = std::unique_ptr<quintet_program, decltype(&quintet_program_free)>;
using Instance = std::unique_ptr<quintet_instance, decltype(&quintet_instance_free)>;

inline Error own(quintet_error* error) { return {error, quintet_error_free}; }

// Empty if there is no error.
inline std::string message(quintet_error* error) {
  return error == nullptr ? "" : quintet_error_message(own(error).get());
}

#define EXPECT_OK(call) EXPECT_EQ(message(call), "")
#define EXPECT_REFUSED(call, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, message(call))

inline Program load(const char* name, std::string_view content) {
  quintet_program* program = nullptr;
  EXPECT_OK(quintet_program_load(name, content.data(), content.size(), nullptr, &program));
  return {program, quintet_program_free};
}

inline Instance start(const Program& program, quintet_instance_options options = {}) {
  options.struct_size = sizeof options;
  quintet_instance* instance = nullptr;
  EXPECT_OK(quintet_instance_new(program.get(), &options, &instance));
  return {instance, quintet_instance_free};
}

inline quintet_stop run(const Instance& instance, uint64_t fuel = QUINTET_NO_FUEL_LIMIT) {
  quintet_stop stop = QUINTET_FAILED;
  EXPECT_OK(quintet_instance_run(instance.get(), fuel, &stop));
  return stop;
}

inline quintet_stats stats(const Instance& instance) {
  quintet_stats stats{sizeof stats};
  EXPECT_OK(quintet_instance_stats(instance.get(), &stats));
  return stats;
}

inline int64_t read(const Instance& instance, uint64_t address) {
  int64_t value = -1;
  EXPECT_OK(quintet_instance_read(instance.get(), address, &value, 1, sizeof value));
  return value;
}

// A quintet_write_fn for a std::string.
inline quintet_error* append(void* text, const void* bytes, size_t size) {
  static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), size);
  return nullptr;
}

// Counts word 0 down from 1000, adding 3 to word 1 each time: 3001 instructions.
constexpr std::string_view kCountdown =
    "MOVL 0000, 03E8\nloop: ADDL 0001, 0003\nDEC 0000\nJCN 1, 0000, loop\n";
constexpr std::string_view kEndless = "loop: INC 0000\nJCN F, 0000, loop\n";

// Tests that run once in each tier.
class EveryTier : public testing::TestWithParam<quintet_tier> {
 protected:
  static Instance start(const Program& program, quintet_instance_options options = {}) {
    options.tier = GetParam();
    options.hot_threshold = GetParam() == QUINTET_TIER_AUTO ? 2 : 0;
    options.flags = QUINTET_FLAG_VERIFY;
    return test::start(program, options);
  }
};

}  // namespace quintet::test
