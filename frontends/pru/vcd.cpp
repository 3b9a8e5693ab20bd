#include <map>

#include "frontends/pru/pins.h"

namespace quintet::pru {
namespace {

using Signal = std::pair<Device, u8>;

// An identifier is a number written with the printable characters as digits.
std::string identifier(size_t number) {
  constexpr size_t kDigits = '~' - '!' + 1;
  std::string text;
  do {
    text += static_cast<char>('!' + number % kDigits);
    number /= kDigits;
  } while (number != 0);
  return text;
}

void write_value(Output& out, Device device, i32 value, const std::string& id) {
  if (device == Device::Dio) {
    out.print("{}{}\n", value, id);
  } else {
    out.print("b{:b} {}\n", static_cast<u32>(value), id);
  }
}

}  // namespace

void write_vcd(std::span<const Event> changes, u64 end_us, Output& out) {
  std::map<Signal, std::string> ids;
  for (const Event& change : changes) ids.try_emplace({change.device, change.index});
  if (ids.empty()) ids.try_emplace({Device::Dio, 0});  // viewers refuse a dump with no signal

  out.write("$version quintet $end\n$timescale 1 us $end\n$scope module pru $end\n");
  size_t count = 0;
  for (auto& [signal, id] : ids) {
    id = identifier(count++);
    out.print("$var {} {} {}{} $end\n", signal.first == Device::Dio ? "wire 1" : "integer 32", id,
              name_in(kDeviceNames, signal.first), signal.second);
  }
  out.write("$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n");
  for (const auto& [signal, id] : ids) write_value(out, signal.first, 0, id);
  out.write("$end\n");

  u64 now = 0;
  for (const Event& change : changes) {
    if (change.time_us != now) out.print("#{}\n", change.time_us);
    now = change.time_us;
    write_value(out, change.device, change.value, ids[{change.device, change.index}]);
  }
  if (end_us > now) out.print("#{}\n", end_us);
}

}  // namespace quintet::pru
