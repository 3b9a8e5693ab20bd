#include "tools/cli/reported_command.h"

#include "frontends/json_report.h"

namespace quintet::cli {

int ReportedCommand::run(const std::function<void(const runtime::LoadedProgram&)>& body) {
  try {
    const Limits limits = read_limits(arguments_);
    Source source = Source::open(arguments_.files[0], limits.file_bytes);
    format_ = &choose_format(arguments_, source);
    const auto loaded = runtime::LoadedProgram::load(*format_, std::move(source),
                                                     arguments_.format_options, limits);
    console_.warn(loaded.program->warnings);
    body(loaded);
    return 0;
  } catch (...) {
    const Error error = runtime::current_error();
    if (arguments_.has("json") && error.kind != ErrorKind::Usage) {
      JsonReport report(console_.out());
      report.begin_object();
      runtime::report_failure(report, format_ != nullptr ? format_->name : "unknown", error);
      report_warnings(report, console_.warnings());
      report.end();
    }
    const int code = console_.show(error);
    return InterruptGuard::interrupted() ? kInterruptedExit : code;
  }
}

bool ReportedCommand::print_json(const std::function<void(Report&)>& fields) {
  if (!arguments_.has("json")) return false;
  JsonReport report(console_.out());
  report.begin_object();
  report.key("format").text(format_->name);
  report.key("status").text("ok");
  report_warnings(report, console_.warnings());
  fields(report);
  report.end();
  return true;
}

void report_counts(const runtime::Stats& stats, Report& report) {
  report.key("instructions").unsigned_integer(stats.instructions);
  report.key("jit_instructions").unsigned_integer(stats.jit_instructions);
  if (!stats.jit_unavailable.empty()) report.key("jit_unavailable").text(stats.jit_unavailable);
}

}  // namespace quintet::cli
