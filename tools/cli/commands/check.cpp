#include <algorithm>

#include "frontends/json_report.h"
#include "frontends/registry.h"
#include "tools/cli/flags.h"

namespace quintet::cli {
namespace {

struct Verdict {
  const Format* format = nullptr;
  std::optional<Error> error;
};

// The files may be of several formats, so each takes the options that it has.
Options options_for(const Format& format, const Options& given) {
  Options options;
  for (const auto& [name, value] : given.entries()) {
    if (find_option(format, name) != nullptr) options.add(name, value);
  }
  return options;
}

Verdict examine(const Arguments& arguments, const Limits& limits, const std::string& path) {
  Verdict verdict;
  try {
    const Source source = Source::open(path, limits.file_bytes);
    const Format& format = choose_format(arguments, source);
    verdict.format = &format;
    format.load(source, options_for(format, arguments.format_options), limits)->check(limits);
  } catch (...) {
    verdict.error = runtime::current_error();
  }
  return verdict;
}

void report_verdict(Report& report, std::string_view path, const Verdict& verdict) {
  const std::string_view format = verdict.format != nullptr ? verdict.format->name : "unknown";
  report.begin_object();
  report.key("file").text(path);
  if (verdict.error) {
    runtime::report_failure(report, format, *verdict.error);
  } else {
    report.key("format").text(format);
    report.key("status").text("ok");
  }
  report.end();
}

int check(const Arguments& arguments, Console& console) {
  const Limits limits = read_limits(arguments);
  if (const auto name = arguments.options.text("format")) {
    check_options(format_named(*name), arguments.format_options);
  }
  JsonReport report(console.out());
  int code = 0;
  for (const std::string& path : arguments.files) {
    const Verdict verdict = examine(arguments, limits, path);
    if (arguments.has("json")) {
      report_verdict(report, path, verdict);
    } else if (verdict.error) {
      console.show(*verdict.error);
    } else {
      console.text().print("{}: ok ({})\n", path, verdict.format->name);
    }
    if (verdict.error) code = std::max(code, static_cast<int>(verdict.error->kind));
  }
  return code;
}

}  // namespace

Command check_command() {
  std::vector<FlagGroup> groups = with_format_flags(
      {{"Options", {format_flag(), {"json", "", "Print a line of JSON for each file"}}}},
      {OptionSpec::Role::Load});
  groups.push_back(limit_flags());
  return {.name = "check",
          .summary = "Validate programs without running them",
          .description =
              "Every file is checked, and the exit code is the highest that any of them earns. "
              "Faults that depend on a program's data, such as a division by zero, need a run.",
          .files = Files::OneOrMore,
          .groups = std::move(groups),
          .examples = {"quintet check specs/*.dsg demo.ksasm"},
          .run = check};
}

}  // namespace quintet::cli
