#include "runtime/spinnaker/linker.h"

#include <algorithm>
#include <atomic>
#include <future>

#include "frontends/dsg/execution.h"
#include "frontends/registry.h"

namespace quintet::spinnaker {
namespace {

constexpr u64 kCoresInAPiece = 1024;
// More shares than threads, so that they finish together even if some specs are large.
constexpr u64 kSharesForAThread = 32;

std::string spell(const Place& place) {
  return fmt::format("core {},{},{}", place.x, place.y, place.processor);
}

}  // namespace

Linker::Linker(std::string path, Settings settings)
    : path_(std::move(path)), settings_(std::move(settings)) {
  Database own(path_);
  const Rows all = own.rows();
  const u64 span = static_cast<u64>(all.last) - static_cast<u64>(all.first);
  const u64 share = std::max(span / (kSharesForAThread * settings_.threads) + 1, kCoresInAPiece);
  const u64 shares = span / share + 1;
  std::atomic<u64> next = 0;
  const auto work = [&](Database& database) {
    for (u64 index = next++; index < shares; index = next++) {
      const u64 first = static_cast<u64>(all.first) + index * share;
      survey(database, {static_cast<i64>(first),
                        index + 1 == shares ? all.last : static_cast<i64>(first + share - 1)});
    }
  };

  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<u64>(settings_.threads, shares)) {
    helpers.push_back(std::async([&] {
      Database database(path_);
      work(database);
    }));
  }
  work(own);
  for (std::future<void>& helper : helpers) helper.get();
  sort_findings();
}

void Linker::survey(Database& database, Rows rows) {
  Findings found;
  u64 cores = 0;
  database.visit_specs(rows, [&](const Core& core, const Source& spec) {
    if (cores++ % kCoresInAPiece == 0) found.pieces.push_back({core.row});
    found.pieces.back().last = core.row;
    try {
      note_labels(database, core, spec, found);
    } catch (const Error&) {
      found.some_spec_failed = true;  // running or checking that core will say how
    }
  });
  const std::lock_guard lock(mutex_);
  pieces_.insert(pieces_.end(), found.pieces.begin(), found.pieces.end());
  owners_.insert(owners_.end(), found.owners.begin(), found.owners.end());
  uses_.insert(uses_.end(), found.uses.begin(), found.uses.end());
  some_spec_failed_ |= found.some_spec_failed;
}

void Linker::note_labels(const Database& database, const Core& core, const Source& spec,
                         Findings& found) const {
  const Format& format = format_named("dsg");
  const auto program = format.load(spec, settings_.given, settings_.limits);
  if (!static_cast<const dsg::Spec&>(*program).outline().has_labels) return;

  Options options = database.defaults_for(core, settings_.given);
  for (const auto& [name, value] : settings_.given.entries()) options.add(name, value);
  runtime::Session session(format, program->instantiate(options, settings_.limits), {});
  const bool ended = session.run(settings_.budget) == runtime::Outcome::Ended;
  const auto& execution = static_cast<const dsg::Execution&>(session.instance());
  const dsg::Image image = execution.image();
  const std::optional<u64> base = options.number("base-address");

  found.some_spec_failed |= !ended;
  for (u32 slot = 0; slot < dsg::kRegionSlots; ++slot) {
    const dsg::Region& region = execution.regions()[slot];
    if (!region.label) continue;
    if (region.takes_room()) {
      found.owners.push_back({*region.label,
                              static_cast<u32>(base.value_or(0) + image.offset_of(slot)),
                              core.place, core.is_system, ended && base.has_value()});
    } else if (ended) {
      found.uses.push_back({*region.label, core.place});
    }
  }
}

void Linker::sort_findings() {
  std::ranges::sort(pieces_, {}, &Rows::first);
  const auto by_place = [](const Use& a, const Use& b) {
    return a.key() != b.key() ? a.key() < b.key() : a.label < b.label;
  };
  const auto sort_uses = [&] { std::ranges::sort(uses_, by_place); };
  std::future<void> uses_sorted =
      settings_.threads > 1 ? std::async(sort_uses) : std::async(std::launch::deferred, sort_uses);
  std::ranges::sort(owners_, [](const Owner& a, const Owner& b) {
    return a.key() != b.key() ? a.key() < b.key() : a.place.key() < b.place.key();
  });
  uses_sorted.get();

  const size_t references = uses_.size();
  for (size_t i = 0; i < owners_.size(); ++i) {
    const auto is_rival = [&](size_t other) {
      return other < owners_.size() && owners_[other].key() == owners_[i].key();
    };
    if (is_rival(i - 1) || is_rival(i + 1)) {
      uses_.push_back({owners_[i].label, owners_[i].place});
    }
  }
  if (uses_.size() != references) sort_uses();
}

Linker::Owners Linker::owners_of(bool is_system, u32 label) const {
  const u64 key = Owner{.label = label, .is_system = is_system}.key();
  auto at = std::ranges::lower_bound(owners_, key, {}, &Owner::key);
  Owners found{};
  for (const Owner*& owner : found) {
    if (at != owners_.end() && at->key() == key) owner = &*at++;
  }
  return found;
}

std::string Linker::why_refused(const Core& core, const Use& use, const Owners& owners) const {
  if (owners[1] != nullptr) {
    return fmt::format("label {} is repeated: {} and {} both give it to a region", use.label,
                       spell(owners[0]->place), spell(owners[1]->place));
  }
  if (owners[0] == nullptr) {
    return fmt::format("label {} is missing: no {} core gives it to a region{}", use.label,
                       core.is_system ? "system" : "application",
                       some_spec_failed_ ? ", unless one whose spec fails" : "");
  }
  if (owners[0]->place.x != core.place.x || owners[0]->place.y != core.place.y) {
    return fmt::format("label {} belongs to {}, which is on another chip", use.label,
                       spell(owners[0]->place));
  }
  return {};
}

Linker::Link Linker::link(const Core& core) const {
  Link link;
  for (auto use = std::ranges::lower_bound(uses_, core.place.key(), {}, &Use::key);
       use != uses_.end() && use->place == core.place; ++use) {
    const Owners owners = owners_of(core.is_system, use->label);
    if (const std::string why = why_refused(core, *use, owners); !why.empty()) {
      return {.error = fmt::format("{}, {}: {}", path_, spell(core.place), why)};
    }
    if (owners[0]->has_address) {
      link.options.add("label", fmt::format("{}={}", use->label, owners[0]->address));
    } else {
      link.unresolved = true;
    }
  }
  return link;
}

}  // namespace quintet::spinnaker
