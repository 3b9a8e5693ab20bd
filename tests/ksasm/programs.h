#pragma once

#include <gtest/gtest.h>

#include "frontends/registry.h"
#include "runtime/session.h"

namespace quintet::ksasm {

inline constexpr runtime::Tier kTiers[] = {runtime::Tier::Interp, runtime::Tier::Jit};

inline runtime::LoadedProgram load(std::string_view content, Options options = {},
                                   const Limits& limits = {}, const char* name = "test.ksasm") {
  return runtime::LoadedProgram::load(format_named("ksasm"), Source::copy_of(name, content),
                                      std::move(options), limits);
}

inline runtime::LoadedProgram load_image(std::string_view bytes, Options options = {}) {
  return load(bytes, std::move(options), {}, "test.ksbin");
}

inline std::string image_of(const runtime::LoadedProgram& loaded) {
  StringOutput image;
  loaded.program->write_image(image);
  return image.text;
}

// The report's first text, which is all that debugstr printed.
inline std::string reported_text(Instance& instance) {
  struct FirstText final : Report {
    Report& key(std::string_view /*name*/) override { return *this; }
    void integer(i64 /*value*/) override {}
    void unsigned_integer(u64 /*value*/) override {}
    void real(double /*value*/) override {}
    void boolean(bool /*value*/) override {}
    void text(std::string_view bytes) override { found = found.value_or(std::string(bytes)); }
    void begin_object() override {}
    void begin_list() override {}
    void end() override {}
    std::optional<std::string> found;
  } report;
  instance.report(report);
  return report.found.value();
}

}  // namespace quintet::ksasm
