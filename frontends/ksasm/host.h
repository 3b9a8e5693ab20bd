#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "frontends/format.h"

namespace quintet::ksasm {

// Something that `devmap` can route memory to. Each function is called once for each contiguous
// piece of an operand, and may throw an Error to end the run. Without `read` the device gives
// zeros; without `write` it ignores stores.
struct Device {
  std::function<void(u32 offset, std::span<u8> into)> read;
  std::function<void(u32 offset, Bytes from)> write;
};

enum class DebugEvent : u8 {
  Values,  // `debug`, spelled like "Signed:-3,4 Unsigned:300,7"
  String,  // one lane of `debugstr`, with its bytes unchanged
};
using DebugHandler = std::function<void(DebugEvent event, std::string_view text)>;
// Returns whether the program goes on. If not the run ends, and another would resume it.
using SleepHandler = std::function<bool(u64 frames)>;

// What an embedder can do with a KSASM instance between runs. reset() keeps devices and handlers.
class Host {
 public:
  // Null if the instance is of another format.
  static Host* of(Instance& instance) { return dynamic_cast<Host*>(&instance); }

  // Replaces any device of that id, the headless device 1 included. Id 0 means RAM and is refused.
  virtual void attach(u64 id, Device device) = 0;
  // Events go to the handler, and no longer to the report's text or to the diagnostics.
  virtual void on_debug(DebugHandler handler) = 0;
  // Called by each `sleep` with the new frame count, in place of the --frames rule.
  virtual void on_sleep(SleepHandler handler) = 0;

  virtual u64 frames() const = 0;
  // The headless terminal: 16 lines of 32 printable characters, each ending in a newline.
  virtual std::string terminal() const = 0;

 protected:
  ~Host() = default;
};

}  // namespace quintet::ksasm
