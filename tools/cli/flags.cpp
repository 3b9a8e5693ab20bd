#include "tools/cli/flags.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "frontends/registry.h"

namespace quintet::cli {
namespace {

struct LimitFlag {
  std::string_view name;
  std::string_view value_name;
  u64 Limits::*field;
  std::string_view help;
};

constexpr LimitFlag kLimitFlags[] = {
    {"max-file-size", "SIZE", &Limits::file_bytes, "Size of any file that is read"},
    {"max-memory", "SIZE", &Limits::memory_bytes, "Memory that a guest reserves as it runs"},
    {"max-wires", "N", &Limits::wires, "Wires of a circuit"},
    {"max-call-depth", "N", &Limits::call_depth, "Depth of calls"},
    {"max-nesting", "N", &Limits::nesting_depth, "Depth of loops, conditions and parentheses"},
    {"max-macro-depth", "N", &Limits::macro_depth, "Depth of macros and imports"},
    {"max-expansion", "N", &Limits::expanded_tokens, "Tokens that macros and imports expand to"},
    {"max-events", "N", &Limits::events, "Recorded values, events and output words"},
    {"max-text", "SIZE", &Limits::text_bytes, "Recorded text"},
};

constexpr std::string_view kSizeUnits = "KMG";

std::string size_text(u64 bytes) {
  size_t unit = 0;
  for (; unit < kSizeUnits.size() && bytes % 1024 == 0; ++unit) bytes /= 1024;
  return fmt::format("{}{}", bytes, unit == 0 ? "" : kSizeUnits.substr(unit - 1, 1));
}

std::optional<u64> parse_size(std::string_view text) {
  if (const auto plain = parse_number(text)) return plain;
  for (const std::string_view tail : {"iB", "B"}) {
    if (text.ends_with(tail)) text.remove_suffix(tail.size());
  }
  if (text.empty()) return std::nullopt;
  const size_t unit =
      kSizeUnits.find(static_cast<char>(std::toupper(static_cast<u8>(text.back()))));
  if (unit == std::string_view::npos) return parse_number(text);
  const unsigned shift = 10 * (unit + 1);
  const auto count = parse_number(text.substr(0, text.size() - 1));
  if (!count || *count > ~u64{0} >> shift) return std::nullopt;
  return *count << shift;
}

u32 read_u32(const Arguments& arguments, std::string_view flag) {
  const u64 value = arguments.options.number(flag).value_or(0);
  if (value > ~u32{0}) fail(ErrorKind::Usage, "--{} takes at most {}", flag, ~u32{0});
  return value;
}

}  // namespace

Flag json_flag() { return {"json", "", "Print the report as JSON"}; }

Flag format_flag() {
  std::string names;
  for (const Format* format : all_formats()) {
    names.append(names.empty() ? "One of " : ", ").append(format->name);
  }
  return {"format", "NAME", names + " (default: what the extension or the content shows)"};
}

const Format& choose_format(const Arguments& arguments, const Source& source) {
  const auto name = arguments.options.text("format");
  return name ? format_named(*name) : detect_format(source);
}

Flag peek_flag() {
  return {"peek", "ADDRESS:COUNT", "Show guest memory once the run stops; may be repeated", true};
}

std::vector<runtime::Peek> read_peeks(const Arguments& arguments) {
  std::vector<runtime::Peek> peeks;
  for (const std::string_view text : arguments.options.all("peek")) {
    const size_t colon = text.find(':');
    const auto address = parse_number(text.substr(0, colon));
    const auto count = colon == std::string_view::npos ? 1 : parse_number(text.substr(colon + 1));
    if (!address || !count) {
      fail(ErrorKind::Usage, "--peek takes ADDRESS:COUNT, such as 0x100:16, not '{}'", text);
    }
    peeks.push_back({*address, *count});
  }
  return peeks;
}

FlagGroup engine_flags() {
  return {"Engine",
          {{"tier", "TIER", "auto (the default) compiles what is hot, interp nothing, jit all"},
           {"cpu", "LEVEL",
            "Use at most these instructions: native (the default), or baseline, avx2 or avx512, "
            "each alone or with +aes, the last two also with +vaes"},
           {"max-code-cache", "SIZE",
            fmt::format("Compiled code to keep (default {})",
                        size_text(runtime::EngineOptions{}.code_cache_bytes))},
           {"perf-map", "", "Name compiled code for Linux perf, in /tmp/perf-PID.map"},
           {"hot-threshold", "N", "Compile a block once it has run N times"},
           {"host-registers", "N", "Give the compiler only N registers of each kind, to test it"},
           {"verify", "", "Check the micro-ops, before and after optimisation"}}};
}

runtime::EngineOptions read_engine_options(const Arguments& arguments) {
  constexpr runtime::Tier kTiers[] = {runtime::Tier::Auto, runtime::Tier::Interp,
                                      runtime::Tier::Jit};
  runtime::EngineOptions engine;
  engine.tier = kTiers[arguments.options.choice("tier", {"auto", "interp", "jit"})];
  if (const auto level = arguments.options.text("cpu")) engine.cpu = Cpu::parse(*level);
  if (const auto size = read_size(arguments, "max-code-cache")) engine.code_cache_bytes = *size;
  engine.perf_map = arguments.has("perf-map");
  engine.hot_threshold = read_u32(arguments, "hot-threshold");
  engine.host_registers = read_u32(arguments, "host-registers");
  engine.verify = arguments.has("verify");
  return engine;
}

FlagGroup budget_flags() {
  return {"Budget",
          {{"fuel", "N", "Stop after N guest instructions"},
           {"timeout", "SECONDS", "Stop after running this long, as in 2.5, 100ms or 5m"}}};
}

runtime::Budget read_budget(const Arguments& arguments) {
  runtime::Budget budget;
  budget.fuel = arguments.options.number("fuel").value_or(budget.fuel);
  budget.seconds = read_seconds(arguments, "timeout").value_or(0);
  return budget;
}

FlagGroup limit_flags() {
  constexpr Limits kDefaults;
  FlagGroup group{"Limits (a SIZE is in bytes, or ends in K, M or G)"};
  for (const LimitFlag& flag : kLimitFlags) {
    const u64 value = kDefaults.*flag.field;
    const std::string shown = flag.value_name == "SIZE" ? size_text(value) : std::to_string(value);
    group.flags.push_back(
        {flag.name, flag.value_name, fmt::format("{} (default {})", flag.help, shown)});
  }
  return group;
}

Limits read_limits(const Arguments& arguments) {
  Limits limits;
  for (const LimitFlag& flag : kLimitFlags) {
    const auto given = flag.value_name == "SIZE" ? read_size(arguments, flag.name)
                                                 : arguments.options.number(flag.name);
    if (given) limits.*flag.field = *given;
  }
  return limits;
}

std::vector<FlagGroup> with_format_flags(std::vector<FlagGroup> groups,
                                         std::initializer_list<OptionSpec::Role> roles) {
  const auto names_match = [](const FlagGroup& a, const FlagGroup& b) {
    return std::ranges::equal(a.flags, b.flags, {}, &Flag::name, &Flag::name);
  };
  for (const Format* format : all_formats()) {
    FlagGroup group{fmt::format("For {}", format->name), {}, true};
    for (const OptionSpec& option : format->options) {
      if (std::ranges::count(roles, option.role) == 0) continue;
      group.flags.push_back(
          {option.name, option.value_name, std::string(option.help), option.repeatable});
    }
    if (group.flags.empty()) continue;
    if (!groups.empty() && groups.back().for_format && names_match(groups.back(), group)) {
      groups.back().title += fmt::format(" and {}", format->name);
    } else {
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

std::optional<u64> read_size(const Arguments& arguments, std::string_view flag) {
  const auto text = arguments.options.text(flag);
  if (!text) return std::nullopt;
  if (const auto size = parse_size(*text)) return size;
  fail(ErrorKind::Usage, "--{} takes a size such as 4096, 64K or 2G, not '{}'", flag, *text);
}

std::optional<double> read_seconds(const Arguments& arguments, std::string_view flag) {
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {"", 1}, {"ms", 1e-3}, {"s", 1}, {"m", 60}, {"h", 3600}};
  const auto text = arguments.options.text(flag);
  if (!text) return std::nullopt;
  double count = 0;
  const char* end = text->data() + text->size();
  const char* stop = std::from_chars(text->data(), end, count).ptr;
  for (const auto& [unit, seconds] : kUnits) {
    if (unit == std::string_view(stop, end - stop) && count > 0 && std::isfinite(count)) {
      return count * seconds;
    }
  }
  fail(ErrorKind::Usage, "--{} takes a time above zero such as 2.5, 100ms or 5m, not '{}'", flag,
       *text);
}

}  // namespace quintet::cli
