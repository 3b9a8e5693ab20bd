#include "runtime/region_table.h"

namespace quintet::runtime {
namespace {

constexpr size_t kMostRegions = (u64{1} << 32) / jit::kMostExits;
// A program that keeps making new code must not make the tally grow for ever.
constexpr size_t kMostTallied = 4096;

}  // namespace

u32 RegionTable::next_tag() const {
  const size_t index = vacant_.empty() ? roots_.size() : vacant_.back();
  if (index == kMostRegions) throw jit::Declined{jit::Declined::Why::CacheFull, "too many regions"};
  return static_cast<u32>(index * jit::kMostExits);
}

void RegionTable::add(CachedNode& root, std::unique_ptr<jit::CompiledRegion> region) {
  const u32 index = region->tag / jit::kMostExits;
  if (vacant_.empty()) {
    regions_.resize(index + 1);
    roots_.resize(index + 1);
  } else {
    vacant_.pop_back();
  }
  for (uop::Node* const node : region->nodes) ++node->compiled_copies;
  root.compiled = region.get();
  root.entry = jit::linked_entry(region->code);
  roots_[index] = &root;
  regions_[index] = std::move(region);
}

void RegionTable::link(jit::Exit& exit, const uop::Node& target) {
  if (exit.link != nullptr) return;
  linked_.push_back(&exit);
  exit.link = target.entry;
}

// Undoing every link is simpler than finding those that lead here, and each is made again by one
// trip through the engine.
void RegionTable::discard(CachedNode& root) {
  const u32 index = root.compiled->tag / jit::kMostExits;
  if (of_discarded_.size() < kMostTallied) add_counts(*root.compiled, of_discarded_);
  vacant_.push_back(index);
  for (jit::Exit* const exit : linked_) exit->link = nullptr;
  linked_.clear();
  for (uop::Node* const node : root.compiled->nodes) --node->compiled_copies;
  root.compiled = nullptr;
  root.entry = nullptr;
  roots_[index] = nullptr;
  regions_[index].reset();
}

void RegionTable::add_counts(const jit::CompiledRegion& region, Tally& tally) {
  for (const jit::Exit& exit : region.exits) {
    if (exit.times != 0) tally[{exit.location, false, name_of(exit.reason)}] += exit.times;
  }
  for (const jit::CallSite& site : region.calls) {
    if (site.times != 0) tally[{site.location, true, site.reason}] += site.times;
  }
}

std::vector<Transition> RegionTable::transitions() const {
  Tally tally = of_discarded_;
  for (const auto& region : regions_) {
    if (region) add_counts(*region, tally);
  }
  std::vector<Transition> all;
  for (const auto& [key, times] : tally) {
    all.push_back({std::get<0>(key), std::get<1>(key), std::get<2>(key), times});
  }
  return all;
}

}  // namespace quintet::runtime
