#include "tools/cli/program_file.h"

#include "frontends/registry.h"
#include "tools/cli/flags.h"

namespace quintet::cli {

Flag core_flag() { return {"core", "X,Y,P", "The core to take from SpiNNaker's ds.sqlite3"}; }

ProgramFile ProgramFile::open(const Arguments& arguments, const Limits& limits) {
  const std::string& path = arguments.files[0];
  if (spinnaker::is_database(path)) {
    const auto spec =
        spinnaker::CoreSpec::open(path, arguments.options.text("core"), arguments.format_options);
    return {spec.source, &format_named("dsg"), spec.options, spec};
  }
  Source source = Source::open(path, limits.file_bytes);
  if (arguments.has("core")) fail(ErrorKind::Usage, "--core needs a database; {} is none", path);
  const Format& format = choose_format(arguments, source);
  return {std::move(source), &format, arguments.format_options};
}

runtime::LoadedProgram load_program(const Arguments& arguments, Console& console) {
  const Limits limits = read_limits(arguments);
  runtime::LoadedProgram loaded = ProgramFile::open(arguments, limits).load(limits);
  console.warn(loaded.program->warnings);
  return loaded;
}

}  // namespace quintet::cli
