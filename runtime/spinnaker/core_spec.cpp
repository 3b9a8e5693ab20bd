#include "runtime/spinnaker/core_spec.h"

#include "frontends/dsg/spec.h"
#include "runtime/spinnaker/linker.h"

namespace quintet::spinnaker {
namespace {

Core choose_core(Database& database, const std::string& path,
                 std::optional<std::string_view> given) {
  const auto wanted = given ? Place::parse(*given) : std::nullopt;
  if (given && !wanted) fail(ErrorKind::Usage, "--core takes X,Y,P, not '{}'", *given);

  constexpr u64 kMostListed = 8;
  std::optional<Core> chosen;
  std::string list;
  u64 count = 0;
  database.visit({}, [&](const Core& core) {
    const Place& at = core.place;
    if (++count <= kMostListed) list += fmt::format(" {},{},{}", at.x, at.y, at.processor);
    if (!chosen && (!wanted || at == *wanted)) chosen = core;
  });
  if (chosen && (wanted || count == 1)) return *chosen;

  if (count == 0) fail(ErrorKind::Usage, "{}: no core in the database has a spec", path);
  fail(ErrorKind::Usage, "{}: {}; the database has {}:{}{}", path,
       wanted ? fmt::format("there is no spec for core {}", *given)
              : "choose a core with --core X,Y,P, or run them all with quintet batch",
       count, list, count > kMostListed ? " ..." : "");
}

}  // namespace

CoreSpec CoreSpec::open(const std::string& path, std::optional<std::string_view> place,
                        const Options& given) {
  Database database(path);
  const Core core = choose_core(database, path, place);
  CoreSpec spec{path, core, given, database.spec_in(core.row), database.defaults_for(core, given)};
  for (const auto& [name, value] : given.entries()) spec.options.add(name, value);
  return spec;
}

void CoreSpec::link(runtime::LoadedProgram& loaded, const runtime::Budget& budget) const {
  if (!static_cast<const dsg::Spec&>(*loaded.program).outline().has_labels) return;
  Linker::Link linked = Linker(path, {given, loaded.limits, budget}).link(core);
  if (!linked.error.empty()) throw Error(ErrorCode::Undefined, linked.error, {path});
  for (const auto& [name, value] : loaded.options.entries()) linked.options.add(name, value);
  loaded.options = std::move(linked.options);
}

}  // namespace quintet::spinnaker
