#include "runtime/wire_tiers.h"

#include <algorithm>
#include <chrono>
#include <unordered_map>

#include "interp/wire_interpreter.h"
#include "jit/wires/compiled_run.h"
#include "jit/wires/trace_recorder.h"

namespace quintet::runtime {
namespace {

using jit::wires::CompiledRun;

// A run is compiled once it has been interpreted this often, and for this many ops in all.
constexpr u32 kUsualMisses = 6;
constexpr u32 kMissesWithSecrets = 3;  // they cost the interpreter far more
constexpr u32 kLeastWork = 4096;
// The interpreter moves a row of wires as one block of bytes, but compiling follows each of them.
constexpr u32 kWidestCheapOp = 40;
constexpr u64 kMissesPerWire = 64;
constexpr u32 kSampledOps = 1024;
// Past this many versions a run is cut in two: the cases of its parts add up, not multiply.
constexpr size_t kMostVersions = 16;
constexpr u32 kShortestCut = 64;
// A copy whose pointer has cost this many versions is left to the interpreter.
constexpr int kMostPinnedVersions = 4;
// Assuming that public bits keep their values makes better netlists, until it makes too many.
constexpr u32 kCompilationsThatSpeculate = 4;
// Recompilation back-off: the misses that a place must have before it is compiled again double
// after every few compilations, until interpreting them costs more than compiling does.
constexpr u32 kCompilationsPerDoubling = 4;
constexpr u32 kMostBackOffSteps = 4;

// A place where compiled code may start.
struct Site {
  struct Version {
    CompiledRun run;
    u32 successor = 0;  // the version that was needed next, last time
  };

  std::vector<Version> versions;
  u32 latest = 0;
  u32 span = 0;  // the ops that the newest version covers
  u32 longest = ~u32{0};
  u32 mean_width = 0;  // of its ops, once known
  u32 compilations = 0;
  u64 misses = 0;        // since the last compilation
  std::string declined;  // why no more versions will be made
};

class VersionedRuns final : public WireTiers {
 public:
  VersionedRuns(uop::Guest& guest, const EngineOptions& options, Stats& stats,
                jit::CodeCache& cache)
      : guest_(guest),
        state_(*guest.wires()),
        options_(options),
        stats_(stats),
        cache_(cache),
        interpreter_(guest, state_),
        context_(state_) {}

  void run(const uop::Op& op) override {
    const u32 first = op.displacement, end = first + op.count;
    if (!may_compile()) return interpreter_.run(first, end);
    u32 at = first;
    try {
      for (bool hot = false; at != end;) at += run_part(at, end, hot);
    } catch (uop::PartialStep& partial) {
      partial.completed += at - first;
      throw;
    } catch (Error& error) {
      throw uop::PartialStep(std::move(error), at - first);
    }
  }

  void describe(const uop::Op& op, HotPlace& place) const override {
    place.reason = stats_.jit_unavailable;
    u32 compiled = 0;
    for (u32 done = 0, span = 0; done < op.count; done += span) {
      const auto found = sites_.find(op.displacement + done);
      span = found == sites_.end() ? 1 : std::max(found->second.span, 1U);
      if (found == sites_.end()) continue;
      if (!found->second.versions.empty()) compiled += span;
      if (!found->second.declined.empty()) place.reason = "in part: " + found->second.declined;
    }
    place.compiled = compiled > op.count / 2;
  }

 private:
  bool may_compile() const {
    const uop::SecretDomain* domain = state_.domain();
    return options_.tier != Tier::Interp && stats_.jit_unavailable.empty() &&
           (domain == nullptr || domain->kind() != uop::SecretDomain::Kind::Other);
  }

  // Runs at least one op, and says how many. `hot` is whether compiled code led here.
  u32 run_part(u32 at, u32 end, bool& hot) {
    const u32 left = end - at;
    if (!jit::wires::is_traceable(state_.code().ops[at])) return interpret(at, 1);
    Site& site = site_at(at);
    u32 done = run_version(site, left);
    if (done == 0 && site.span <= left && is_due(site, at, left, hot) && compile(site, at, end)) {
      done = run_version(site, left);
    }
    hot = done != 0;
    stats_.jit_instructions += done;
    return done != 0 ? done : interpret(at, site.span != 0 ? std::min(site.span, left) : left);
  }

  // Inputs cut a loop into many short runs, so finding a site must cost next to nothing.
  Site& site_at(u32 at) {
    RecentSite& recent = recent_sites_[at % recent_sites_.size()];
    if (recent.site == nullptr || recent.at != at) recent = {at, &sites_[at]};
    return *recent.site;
  }

  u32 interpret(u32 at, u32 count) {
    interpreter_.run(at, at + count);
    return count;
  }

  // Versions tend to follow each other in the same order every time.
  u32 run_version(Site& site, u32 most_ops) {
    if (site.versions.empty()) return 0;
    context_.extent = state_.extent();
    const auto fits = [&](u32 index) {
      const CompiledRun& run = site.versions[index].run;
      return run.length() <= most_ops && run.run(context_, state_);
    };
    u32& expected = site.versions[site.latest].successor;
    if (!fits(expected)) {
      u32 index = 0;
      while (index < site.versions.size() && (index == expected || !fits(index))) ++index;
      if (index == site.versions.size()) return 0;
      expected = index;
    }
    site.latest = expected;
    return site.versions[expected].run.length();
  }

  // In wires, over the first ops of a run.
  u32 mean_width(u32 at, u32 length) const {
    const auto sample = std::span(state_.code().ops).subspan(at, std::min(length, kSampledOps));
    u64 wires = 0;
    for (const uop::WireOp& op : sample) wires += jit::wires::is_traceable(op) ? op.width() : 0;
    return static_cast<u32>(wires / sample.size()) + 1;
  }

  bool is_due(Site& site, u32 at, u32 length, bool hot) const {
    if (!site.declined.empty()) return false;
    if (site.mean_width == 0) site.mean_width = mean_width(at, length);
    const bool is_wide = site.mean_width > kWidestCheapOp;
    if (site.compilations == 0 && hot && !is_wide) return true;
    const u32 doublings =
        std::min(site.compilations / kCompilationsPerDoubling, kMostBackOffSteps) +
        std::min(flushes_, 32U);
    u64 threshold = std::max(state_.domain() != nullptr ? kMissesWithSecrets : kUsualMisses,
                             kLeastWork / (site.span != 0 ? site.span : length));
    if (is_wide) threshold = std::max(threshold, kMissesPerWire * site.mean_width);
    if (options_.hot_threshold != 0) threshold = options_.hot_threshold;
    if (options_.tier == Tier::Jit) return ++site.misses > u64{1} << doublings >> kMostBackOffSteps;
    return ++site.misses > threshold << doublings;
  }

  bool compile(Site& site, u32 at, u32 end) {
    make_room(site, at);
    if (!site.declined.empty()) return false;
    const auto start = std::chrono::steady_clock::now();
    const size_t versions_before = site.versions.size();
    site.misses = 0;
    bool interrupted = false;
    try {
      add_version(site, at, std::min(end - at, site.longest));
    } catch (const jit::Declined& declined) {
      if (declined.why == jit::Declined::Why::Unsuitable) site.declined = declined.reason;
      if (declined.why == jit::Declined::Why::Unavailable) stats_.jit_unavailable = declined.reason;
      if (declined.why == jit::Declined::Why::CacheFull) drop_everything();
      interrupted = declined.why == jit::Declined::Why::Interrupted;
    }
    if (!interrupted) ++site.compilations;
    stats_.compile_seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return site.versions.size() > versions_before;
  }

  // Shortens a run that needs too many versions.
  void make_room(Site& site, u32 at) {
    const auto is_pinned = [](const Site::Version& version) {
      return version.run.pinned_op().has_value();
    };
    if (std::ranges::count_if(site.versions, is_pinned) == kMostPinnedVersions) {
      site.longest = *std::ranges::find_if(site.versions, is_pinned)->run.pinned_op();
      Site& copy = sites_[at + site.longest];
      drop_versions(copy);
      copy.declined = "a pointer wanders among the wires around it";
      copy.span = 1;
      drop_versions(site);
    } else if (site.versions.size() == kMostVersions && site.span < 2 * kShortestCut) {
      site.declined = "its wires come in too many patterns";
    } else if (site.versions.size() == kMostVersions) {
      site.longest = site.span / 2;
      drop_versions(site);
    }
  }

  void add_version(Site& site, u32 at, u32 most_ops) {
    if (netlist_bytes_ > options_.code_cache_bytes) {
      throw jit::Declined{jit::Declined::Why::CacheFull, "too many netlists"};
    }
    if (checkpoint != nullptr) (*checkpoint)();
    if (!recorder_) recorder_.emplace(state_);
    jit::wires::Trace trace =
        recorder_->trace(at, at + most_ops, site.compilations < kCompilationsThatSpeculate);
    if (trace.length == 0) return;  // the op is about to trap

    const jit::Target target{options_.cpu,  options_.host_registers,           options_.verify,
                             options_.dump, {options_.disabled_optimisations}, checkpoint};
    const auto index = static_cast<u32>(site.versions.size());
    const std::string name = fmt::format("{} version {}", guest_.describe(at), index + 1);
    site.versions.push_back({CompiledRun(std::move(trace), state_, target, cache_, name), index});
    site.versions[site.latest].successor = index;

    const CompiledRun& run = site.versions.back().run;
    site.span = run.length();
    netlist_bytes_ += run.netlist_bytes();
    ++stats_.compilations;
    stats_.compiled_ops += run.length();
    stats_.code_bytes += run.code_bytes();
    stats_.compiled_opcodes[static_cast<unsigned>(uop::Opcode::Wires)] = true;
  }

  void drop_versions(Site& site) {
    for (const Site::Version& version : site.versions)
      netlist_bytes_ -= version.run.netlist_bytes();
    site.versions.clear();
    site.latest = 0;
  }

  void drop_everything() {
    for (auto& entry : sites_) drop_versions(entry.second);
    ++flushes_;
    ++stats_.invalidations;
  }

  const uop::Guest& guest_;
  uop::WireState& state_;
  EngineOptions options_;
  Stats& stats_;
  jit::CodeCache& cache_;
  interp::WireInterpreter interpreter_;
  std::optional<jit::wires::TraceRecorder> recorder_;
  std::unordered_map<u32, Site> sites_;  // by their first op
  struct RecentSite {
    u32 at = 0;
    Site* site = nullptr;  // sites are never erased
  };
  std::array<RecentSite, 1024> recent_sites_;
  u64 netlist_bytes_ = 0;
  u32 flushes_ = 0;
  jit::wires::Context context_;
};

}  // namespace

std::unique_ptr<WireTiers> make_wire_runner(uop::Guest& guest, const EngineOptions& options,
                                            Stats& stats, jit::CodeCache& cache) {
  return std::make_unique<VersionedRuns>(guest, options, stats, cache);
}

}  // namespace quintet::runtime
