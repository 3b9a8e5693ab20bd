#include "tools/cli/program_file.h"

#include "frontends/dsg/spec.h"
#include "frontends/registry.h"
#include "tools/cli/flags.h"
#include "tools/spinnaker/linker.h"

namespace quintet::cli {
namespace {

// A database of one core needs no --core.
spinnaker::Core choose_core(spinnaker::Database& database, const Arguments& arguments) {
  const auto given = arguments.options.text("core");
  const auto wanted = given ? spinnaker::Place::parse(*given) : std::nullopt;
  if (given && !wanted) fail(ErrorKind::Usage, "--core takes X,Y,P, not '{}'", *given);

  constexpr u64 kMostListed = 8;
  std::optional<spinnaker::Core> chosen;
  std::string list;
  u64 count = 0;
  database.visit({}, [&](const spinnaker::Core& core) {
    const spinnaker::Place& at = core.place;
    if (++count <= kMostListed) list += fmt::format(" {},{},{}", at.x, at.y, at.processor);
    if (!chosen && (!wanted || at == *wanted)) chosen = core;
  });
  if (chosen && (wanted || count == 1)) return *chosen;

  const std::string& path = arguments.files[0];
  if (count == 0) fail(ErrorKind::Usage, "{}: no core in the database has a spec", path);
  fail(ErrorKind::Usage, "{}: {}; the database has {}:{}{}", path,
       wanted ? fmt::format("there is no spec for core {}", *given)
              : "choose a core with --core X,Y,P, or run them all with quintet batch",
       count, list, count > kMostListed ? " ..." : "");
}

ProgramFile open_core(const Arguments& arguments) {
  const std::string& path = arguments.files[0];
  spinnaker::Database database(path);
  const spinnaker::Core core = choose_core(database, arguments);
  const Options& given = arguments.format_options;
  ProgramFile file{database.spec_in(core.row), &format_named("dsg"),
                   database.defaults_for(core, given)};
  for (const auto& [name, value] : given.entries()) file.options.add(name, value);
  file.resolve_labels = [path, given, core](const Limits& limits, const runtime::Budget& budget) {
    const auto link = spinnaker::Linker(path, {given, limits, budget}).link(core);
    if (!link.error.empty()) throw Error(ErrorCode::Undefined, link.error, {path});
    return link.options;
  };
  return file;
}

}  // namespace

Flag core_flag() { return {"core", "X,Y,P", "The core to take from SpiNNaker's ds.sqlite3"}; }

ProgramFile ProgramFile::open(const Arguments& arguments, const Limits& limits) {
  const std::string& path = arguments.files[0];
  if (spinnaker::is_database(path)) return open_core(arguments);
  Source source = Source::open(path, limits.file_bytes);
  if (arguments.has("core")) fail(ErrorKind::Usage, "--core needs a database; {} is none", path);
  const Format& format = choose_format(arguments, source);
  return {std::move(source), &format, arguments.format_options};
}

void ProgramFile::link(runtime::LoadedProgram& loaded, const runtime::Budget& budget) const {
  if (!resolve_labels || !static_cast<const dsg::Spec&>(*loaded.program).outline().has_labels) {
    return;
  }
  Options linked = resolve_labels(loaded.limits, budget);
  for (const auto& [name, value] : loaded.options.entries()) linked.add(name, value);
  loaded.options = std::move(linked);
}

runtime::LoadedProgram load_program(const Arguments& arguments, Console& console) {
  const Limits limits = read_limits(arguments);
  runtime::LoadedProgram loaded = ProgramFile::open(arguments, limits).load(limits);
  console.warn(loaded.program->warnings);
  return loaded;
}

}  // namespace quintet::cli
