#include "tools/spinnaker/linker.h"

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
  std::vector<Rows> pieces;
  u64 cores = 0;
  database.visit_specs(rows, [&](const Core& core, const Source& spec) {
    if (cores++ % kCoresInAPiece == 0) pieces.push_back({core.row});
    pieces.back().last = core.row;
    try {
      note_labels(database, core, spec);
    } catch (const Error&) {
      const std::lock_guard lock(mutex_);
      some_spec_failed_ = true;  // running or checking that core will say how
    }
  });
  const std::lock_guard lock(mutex_);
  pieces_.insert(pieces_.end(), pieces.begin(), pieces.end());
}

void Linker::note_labels(const Database& database, const Core& core, const Source& spec) {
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

  const std::lock_guard lock(mutex_);
  some_spec_failed_ |= !ended;
  for (u32 slot = 0; slot < dsg::kRegionSlots; ++slot) {
    const dsg::Region& region = execution.regions()[slot];
    if (!region.label) continue;
    if (region.takes_room()) {
      owners_.push_back({*region.label, static_cast<u32>(base.value_or(0) + image.offset_of(slot)),
                         core.place, core.is_system, ended && base.has_value()});
    } else if (ended) {
      uses_.push_back({*region.label, core.place});
    }
  }
}

void Linker::sort_findings() {
  std::ranges::sort(pieces_, {}, &Rows::first);
  std::ranges::sort(owners_, {}, [](const Owner& one) { return std::pair(one.key(), one.place); });
  for (size_t i = 0; i < owners_.size(); ++i) {
    const auto is_rival = [&](size_t other) {
      return other < owners_.size() && owners_[other].key() == owners_[i].key();
    };
    if (is_rival(i - 1) || is_rival(i + 1)) {
      uses_.push_back({owners_[i].label, owners_[i].place});
    }
  }
  std::ranges::sort(uses_, {}, [](const Use& use) { return std::pair(use.place, use.label); });
}

Linker::Owners Linker::owners_of(bool is_system, u32 label) const {
  const std::pair key(is_system, label);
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
  for (auto use = std::ranges::lower_bound(uses_, core.place, {}, &Use::place);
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
