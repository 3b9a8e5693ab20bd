#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/session.h"
#include "tools/fuzz/host.h"

namespace quintet::fuzz {

// Something that two runs disagree on.
struct Mismatch {
  std::string what;
  std::string expected;  // by the interpreter
  std::string actual;
  std::optional<u32> offset;  // in the Machine, if that is where it lies
};

// A run, and everything about it that must not depend on the tier.
class Run {
 public:
  Run(const Format& format, std::unique_ptr<Instance> instance,
      const runtime::EngineOptions& engine, u64 host_seed = 0);

  runtime::Session& session() { return session_; }
  Instance& instance() const { return session_.instance(); }
  Host* host() const { return host_.get(); }
  u64 instructions() const { return session_.stats().instructions; }
  bool can_go_on() const;
  void reset();

  // Takes this run as the expected one. With `resident_only`, pages that are not in RAM in either
  // run count as equal, which is far quicker, and true unless the system is swapping.
  std::vector<Mismatch> compare(const Run& other, bool resident_only) const;
  // The same on every platform. It skips pages that are not resident.
  u64 digest() const;
  std::string ending() const;
  std::string report() const;

 private:
  // What the guest prints can be far more than is worth keeping.
  struct Printed final : Output {
    void write(std::string_view text) override;

    u64 hash = 0;
    u64 size = 0;
    Host* host = nullptr;
  };

  Printed printed_;
  runtime::Session session_;
  std::unique_ptr<Host> host_;
};

// Adds a Mismatch if the texts differ, showing only the neighbourhood of the first difference.
void compare_text(std::string what, std::string_view expected, std::string_view actual,
                  std::vector<Mismatch>& mismatches);

}  // namespace quintet::fuzz
