#include "frontends/registry.h"
#include "runtime/capi/instance.h"

using namespace quintet;
using namespace quintet::capi;

namespace {

void write_each(const Warnings& warnings, quintet_write_fn write, void* context) {
  CallbackOutput out(write, context);
  for (const std::string& warning : warnings) out.write(warning);
}

}  // namespace

quintet_error* quintet_program_warnings(const quintet_program* program, quintet_write_fn write,
                                        void* context) {
  return guarded([&] {
    const runtime::LoadedProgram& loaded = required(program, "program")->loaded;
    Warnings warnings = loaded.program->warnings;
    warn_of_repeats(*loaded.format, loaded.options, warnings);
    write_each(warnings, write, context);
  });
}

quintet_error* quintet_instance_warnings(const quintet_instance* instance, quintet_write_fn write,
                                         void* context) {
  return guarded([&] {
    const runtime::Session& session = required(instance, "instance")->session();
    write_each(session.instance().warnings(session.outcome() == runtime::Outcome::Ended), write,
               context);
  });
}
