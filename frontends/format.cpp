#include "frontends/format.h"

namespace quintet {

void report_warnings(Report& report, const Warnings& warnings) {
  if (warnings.empty()) return;
  report.key("warnings").begin_list();
  for (const std::string& warning : warnings) report.text(warning);
  report.end();
}

std::vector<i64> Instance::peek(u64 /*address*/, u64 /*count*/) {
  fail(ErrorKind::Usage, "this format has no memory to peek at");
}

void Instance::poke(u64 /*address*/, std::span<const i64> /*values*/) {
  fail(ErrorKind::Usage, "this format has no memory to poke");
}

void Program::write_image(Output& /*out*/) const {
  fail(ErrorKind::Usage, "this format has no image to assemble into");
}

}  // namespace quintet
