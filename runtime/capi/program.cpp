#include "frontends/registry.h"
#include "runtime/capi/boundary.h"
#include "runtime/spinnaker/core_spec.h"

using namespace quintet;
using namespace quintet::capi;

namespace {

Limits limits_of(const quintet_load_options& options) {
  Limits limits;
  const auto take = [](u64& limit, u64 given) { limit = given != 0 ? given : limit; };
  take(limits.file_bytes, options.max_file_size);
  take(limits.memory_bytes, options.max_memory);
  take(limits.wires, options.max_wires);
  take(limits.call_depth, options.max_call_depth);
  take(limits.nesting_depth, options.max_nesting);
  take(limits.macro_depth, options.max_macro_depth);
  take(limits.expanded_tokens, options.max_expansion);
  take(limits.events, options.max_events);
  take(limits.text_bytes, options.max_text);
  return limits;
}

// `make` gives the program, and sets `format` as soon as it knows it.
template <typename Make>
quintet_error* make_program(const quintet_load_options* given, quintet_program** program,
                            Make make) {
  const Format* format = nullptr;
  quintet_error* error = guarded([&] {
    *required(program, "program") = nullptr;
    const quintet_load_options options = read_struct(given);
    if (options.format != nullptr) format = &format_named(options.format);
    *program = new quintet_program{
        make(options_of(options.settings, options.setting_count), limits_of(options), format)};
  });
  if (error != nullptr && error != out_of_memory() && format != nullptr) {
    error->format = format->name.data();
  }
  return error;
}

template <typename Open>
quintet_error* load(const quintet_load_options* given, quintet_program** program, Open open) {
  return make_program(given, program, [&](Options settings, Limits limits, const Format*& format) {
    Source source = open(limits.file_bytes);
    if (format == nullptr) format = &detect_format(source);
    return runtime::LoadedProgram::load(*format, std::move(source), std::move(settings), limits);
  });
}

const Program& program_in(const quintet_program* program) {
  return *required(program, "program")->loaded.program;
}

}  // namespace

quintet_error* quintet_program_load(const char* name, const void* bytes, size_t size,
                                    const quintet_load_options* options,
                                    quintet_program** program) {
  return load(options, program, [&](u64 most_bytes) {
    std::string shown = name != nullptr ? name : "<memory>";
    check_file_size(shown, size, most_bytes);
    return Source::copy_of(std::move(shown), bytes_at(bytes, size, "bytes"));
  });
}

quintet_error* quintet_program_load_file(const char* path, const quintet_load_options* options,
                                         quintet_program** program) {
  return load(options, program,
              [&](u64 most_bytes) { return Source::open(required(path, "path"), most_bytes); });
}

quintet_error* quintet_dsg_load_core(const char* path, const char* core,
                                     const quintet_load_options* options, uint64_t fuel,
                                     const quintet_instance_options* linking,
                                     quintet_program** program) {
  return make_program(
      options, program, [&](const Options& settings, Limits limits, const Format*& format) {
        format = &format_named("dsg");
        runtime::Budget budget = budget_of(read_struct(linking));
        budget.fuel = fuel;
        std::optional<std::string_view> place;
        if (core != nullptr) place = core;
        const auto spec = spinnaker::CoreSpec::open(required(path, "path"), place, settings);
        auto loaded = runtime::LoadedProgram::load(*format, spec.source, spec.options, limits);
        spec.link(loaded, budget);
        return loaded;
      });
}

void quintet_program_free(quintet_program* program) { delete program; }

// Formats are named by string literals, which end in a NUL.
const char* quintet_program_format(const quintet_program* program) {
  return program->loaded.format->name.data();
}

quintet_error* quintet_program_check(const quintet_program* program) {
  return guarded([&] { program_in(program).check(program->loaded.limits); });
}

quintet_error* quintet_program_disassemble(const quintet_program* program, quintet_write_fn write,
                                           void* context) {
  CallbackOutput out(write, context);
  return guarded([&] { program_in(program).disassemble(out); });
}

quintet_error* quintet_program_assemble(const quintet_program* program, quintet_write_fn write,
                                        void* context) {
  CallbackOutput out(write, context);
  return guarded([&] { program_in(program).write_image(out); });
}
