#include "tools/fuzz/shrink.h"

#include <algorithm>

namespace quintet::fuzz {
namespace {

class Shrinker {
 public:
  Shrinker(Case failing, const std::function<bool(const Case&)>& still_fails)
      : best_(std::move(failing)), still_fails_(still_fails) {}

  Case shrink() && {
    do {
      progressed_ = false;
      simplify_trial();
      drop_stretches();
      if (!progressed_) drop_brackets();
    } while (progressed_);
    if (best_.size != Size::Endless) lower_fuel();
    return std::move(best_);
  }

 private:
  size_t piece_count() const { return best_.draft.pieces.size(); }

  template <typename Change>
  bool attempt(Change change) {
    Case candidate = best_;
    change(candidate);
    if (!still_fails_(candidate)) return false;
    best_ = std::move(candidate);
    progressed_ = true;
    return true;
  }

  template <typename Field, typename Value>
  void try_default(Field field, Value value) {
    if (field(best_.trial) != value)
      attempt([&](Case& candidate) { field(candidate.trial) = value; });
  }

  void simplify_trial() {
    const Trial plain;
    try_default(
        [](Trial & t) -> auto& { return t.twice; }, plain.twice);
    try_default(
        [](Trial & t) -> auto& { return t.host; }, plain.host);
    try_default(
        [](Trial & t) -> auto& { return t.polls; }, plain.polls);
    try_default(
        [](Trial & t) -> auto& { return t.engine.poll_interval; }, plain.engine.poll_interval);
    try_default(
        [](Trial & t) -> auto& { return t.engine.disabled_optimisations; },
        plain.engine.disabled_optimisations);
    try_default(
        [](Trial & t) -> auto& { return t.cuts; }, plain.cuts);
    try_default(
        [](Trial & t) -> auto& { return t.wires; }, plain.wires);
    try_default(
        [](Trial & t) -> auto& { return t.engine.cpu; }, plain.engine.cpu);
    try_default(
        [](Trial & t) -> auto& { return t.engine.host_registers; }, plain.engine.host_registers);
    try_default(
        [](Trial & t) -> auto& { return t.engine.code_cache_bytes; },
        plain.engine.code_cache_bytes);
    try_default(
        [](Trial & t) -> auto& { return t.engine.verify; }, plain.engine.verify);
    if (best_.trial.engine.tier == runtime::Tier::Jit) return;
    attempt([](Case& candidate) {
      candidate.trial.engine.tier = runtime::Tier::Jit;
      candidate.trial.engine.hot_threshold = 0;
    });
  }

  static void erase(Case& candidate, size_t first, size_t count) {
    const auto begin = candidate.draft.pieces.begin() + static_cast<std::ptrdiff_t>(first);
    candidate.draft.pieces.erase(begin, begin + static_cast<std::ptrdiff_t>(count));
  }

  // From the end, since later pieces tend to need earlier ones.
  void drop_stretches() {
    for (size_t length = std::max<size_t>(piece_count() / 2, 1); length > 0; length /= 2) {
      for (size_t end = piece_count(); end >= length; end -= length) {
        attempt([&](Case& candidate) { erase(candidate, end - length, length); });
      }
    }
  }

  // The two ends of a block can only go together.
  void drop_brackets() {
    constexpr size_t kMostPieces = 40;
    if (piece_count() > kMostPieces) return;
    for (size_t last = 1; last < piece_count(); ++last) {
      for (size_t first = 0; first < last; ++first) {
        const auto drop_both = [&](Case& candidate) {
          erase(candidate, last, 1);
          erase(candidate, first, 1);
        };
        if (attempt(drop_both)) return;
      }
    }
  }

  void lower_fuel() {
    for (u64 enough_to_pass = 0; enough_to_pass + 1 < best_.trial.fuel;) {
      const u64 fuel = (enough_to_pass + best_.trial.fuel) / 2;
      if (!attempt([&](Case& candidate) { candidate.trial.fuel = fuel; })) enough_to_pass = fuel;
    }
    std::erase_if(best_.trial.cuts, [&](u64 cut) { return cut >= best_.trial.fuel; });
  }

  Case best_;
  const std::function<bool(const Case&)>& still_fails_;
  bool progressed_ = false;
};

}  // namespace

Case shrink(Case failing, const std::function<bool(const Case&)>& still_fails) {
  return Shrinker(std::move(failing), still_fails).shrink();
}

}  // namespace quintet::fuzz
