#include <algorithm>

#include "frontends/json_report.h"
#include "frontends/registry.h"
#include "runtime/spinnaker/linker.h"
#include "tools/cli/flags.h"

namespace quintet::cli {
namespace {

// A spec that has labels must run to show where its regions lie. Real ones take far less than this.
constexpr u64 kFuelForLinking = 100'000'000;

struct Verdict {
  const Format* format = nullptr;
  std::optional<Error> error;
  Warnings warnings;
  std::string core;  // its name, if the file is a database
};

// The files may be of several formats, so each takes the options that it has.
Options options_for(const Format& format, const Options& given) {
  Options options;
  for (const auto& [name, value] : given.entries()) {
    if (find_option(format, name) != nullptr) options.add(name, value);
  }
  return options;
}

class Checker {
 public:
  Checker(const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console), limits_(read_limits(arguments)) {}

  void check(const std::string& path) {
    Verdict verdict;
    try {
      if (spinnaker::is_database(path)) return check_database(path);
      const Source source = Source::open(path, limits_.file_bytes);
      verdict.format = &choose_format(arguments_, source);
      examine(source, verdict);
    } catch (...) {
      verdict.error = runtime::current_error();
    }
    show(path, verdict);
    if (!verdict.error) say_ok(path, verdict.format->name);
  }

  int exit_code() const { return code_; }

 private:
  void examine(const Source& source, Verdict& verdict) const {
    try {
      const Options options = options_for(*verdict.format, arguments_.format_options);
      const auto loaded = runtime::LoadedProgram::load(*verdict.format, source, options, limits_);
      verdict.warnings = loaded.program->warnings;
      loaded.program->check(limits_);
    } catch (...) {
      verdict.error = runtime::current_error();
    }
  }

  void check_database(const std::string& path) {
    const spinnaker::Linker linker(path,
                                   {arguments_.format_options, limits_, {.fuel = kFuelForLinking}});
    u64 cores = 0, failed = 0;
    spinnaker::Database(path).visit_specs({}, [&](const spinnaker::Core& core, const Source& spec) {
      Verdict verdict{.format = &format_named("dsg"), .core = core.place.name()};
      examine(spec, verdict);
      const spinnaker::Linker::Link link = linker.link(core);
      if (!link.error.empty()) verdict.error = Error(ErrorCode::Undefined, link.error, {path});
      if (link.unresolved) {
        verdict.warnings.push_back(
            path + ": references are unresolved, since their owners' addresses are not known");
      }
      show(path, verdict);
      ++cores;
      failed += verdict.error ? 1 : 0;
    });
    if (cores == 0) fail(ErrorKind::Usage, "{}: no core in the database has a spec", path);
    if (failed == 0) say_ok(path, fmt::format("dsg, {} core{}", cores, cores == 1 ? "" : "s"));
  }

  void say_ok(std::string_view path, std::string_view what) {
    if (!arguments_.has("json")) console_.text().print("{}: ok ({})\n", path, what);
  }

  void show(std::string_view path, const Verdict& verdict) {
    console_.warn(verdict.warnings);
    console_.show_warnings();
    if (arguments_.has("json")) {
      print_json(path, verdict);
    } else if (verdict.error) {
      console_.show(*verdict.error);
    }
    if (verdict.error) code_ = std::max(code_, static_cast<int>(verdict.error->kind));
  }

  void print_json(std::string_view path, const Verdict& verdict) {
    const std::string_view format = verdict.format != nullptr ? verdict.format->name : "unknown";
    JsonReport report(console_.out());
    report.begin_object();
    report.key("file").text(path);
    if (!verdict.core.empty()) report.key("name").text(verdict.core);
    if (verdict.error) {
      runtime::report_failure(report, format, *verdict.error);
    } else {
      report.key("format").text(format);
      report.key("status").text("ok");
    }
    Warnings warnings = arguments_.warnings;
    warnings.insert(warnings.end(), verdict.warnings.begin(), verdict.warnings.end());
    report_warnings(report, warnings);
    report.end();
  }

  const Arguments& arguments_;
  Console& console_;
  Limits limits_;
  int code_ = 0;
};

int check(const Arguments& arguments, Console& console) {
  Checker checker(arguments, console);
  if (const auto name = arguments.options.text("format")) {
    check_options(format_named(*name), arguments.format_options);
  }
  for (const std::string& path : arguments.files) checker.check(path);
  return checker.exit_code();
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
