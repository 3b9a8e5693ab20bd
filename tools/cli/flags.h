#pragma once

#include <initializer_list>

#include "runtime/session.h"
#include "tools/cli/command.h"

// Flags that several commands take, each with the function that reads it.
namespace quintet::cli {

Flag json_flag();

Flag format_flag();
// The one that --format names, or else the one detected.
const Format& choose_format(const Arguments& arguments, const Source& source);

Flag peek_flag();
std::vector<runtime::Peek> read_peeks(const Arguments& arguments);

// --tier, --cpu, --max-code-cache, --perf-map and the compiler's testing knobs.
FlagGroup engine_flags();
runtime::EngineOptions read_engine_options(const Arguments& arguments);

// --fuel and --timeout.
FlagGroup budget_flags();
runtime::Budget read_budget(const Arguments& arguments);

// --max-*.
FlagGroup limit_flags();
Limits read_limits(const Arguments& arguments);

// Adds the options of every format that have one of `roles`. They arrive in format_options.
std::vector<FlagGroup> with_format_flags(std::vector<FlagGroup> groups,
                                         std::initializer_list<OptionSpec::Role> roles = {
                                             OptionSpec::Role::Load, OptionSpec::Role::Run,
                                             OptionSpec::Role::OutputFile});

// A count of bytes, with K, M or G for powers of 1024.
std::optional<u64> read_size(const Arguments& arguments, std::string_view flag);
// A time above zero, in seconds or with one of the units ms, s, m and h.
std::optional<double> read_seconds(const Arguments& arguments, std::string_view flag);

}  // namespace quintet::cli
