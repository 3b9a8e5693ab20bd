#include "runtime/spinnaker/database.h"

#include <sys/stat.h>

#include "frontends/dsg/spec.h"
#include "frontends/registry.h"

// `core` is the only table that is read. proxy_configuration may hold credentials.
#define QUINTET_SELECT_CORES(more_columns)                               \
  "SELECT rowid, x, y, processor, is_system, start_address" more_columns \
  " FROM core WHERE rowid BETWEEN ? AND ? AND typeof(content) != 'null'"

namespace quintet::spinnaker {

std::optional<Place> Place::parse(std::string_view text) {
  u16 parts[3] = {};
  for (u16& part : parts) {
    const size_t end = &part == &parts[2] ? text.size() : text.find_first_of(",_:");
    const auto number = parse_number(text.substr(0, end));
    if (end == std::string_view::npos || !number || *number > 0xffff) return std::nullopt;
    part = static_cast<u16>(*number);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return Place{parts[0], parts[1], parts[2]};
}

std::string Place::name() const { return fmt::format("{}_{}_{}", x, y, processor); }

bool is_database(const std::string& path) {
  if (Source(path, {}, nullptr).extension() == ".sqlite3") return true;
  if (path == "-" || format_with_extension(path) != nullptr) return false;
  return file_starts_as(path, dsg::is_sqlite_database);
}

Database::Database(const std::string& path) : connection_(path, "core") {
  if (has_table("region") && has_table("core")) {
    fail(ErrorKind::Usage,
         "{}: this database holds no specs: it has the newer schema, in which SpiNNaker's tools "
         "from 7.0.0-a6 on store each region's finished bytes",
         path);
  }
  if (!has_table("core")) {
    fail(ErrorKind::Usage, "{}: this database holds no specs: it has no table 'core'", path);
  }
  // Nothing names the release, but that table came with the alphas of 7.0.
  layout_ = has_table("proxy_configuration") ? "v7" : "v6";
  specs_.emplace(connection_, QUINTET_SELECT_CORES(", content"));
}

bool Database::has_table(std::string_view name) const {
  const std::string sql =
      fmt::format("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = '{}'", name);
  return Query(connection_, sql.c_str()).next_row();
}

Rows Database::rows() const {
  Query query(connection_, "SELECT (SELECT min(rowid) FROM core), (SELECT max(rowid) FROM core)");
  query.next_row();
  return {query.integer(0).value_or(0), query.integer(1).value_or(0)};
}

Core Database::core_at(const Query& query) const {
  const i64 row = query.integer(0).value_or(0);
  const auto coordinate = [&](int column) {
    const i64 value = query.integer(column).value_or(-1);
    if (value < 0 || value > 0xffff) {
      connection_.fail_as_damaged(fmt::format("the core in row {} has no valid position", row));
    }
    return static_cast<u16>(value);
  };
  return {row,
          {coordinate(1), coordinate(2), coordinate(3)},
          query.integer(4).value_or(0) != 0,
          query.integer(5)};
}

void Database::visit(Rows rows, const std::function<void(const Core&)>& visitor) {
  Query query(connection_, QUINTET_SELECT_CORES(""));
  for (query.bind({rows.first, rows.last}); query.next_row();) visitor(core_at(query));
}

void Database::visit_specs(Rows rows,
                           const std::function<void(const Core&, const Source&)>& visitor) {
  for (specs_->bind({rows.first, rows.last}); specs_->next_row();) {
    const Core core = core_at(*specs_);
    const Place& at = core.place;
    visitor(core, {fmt::format("{}, core {},{},{}", connection_.path(), at.x, at.y, at.processor),
                   specs_->bytes(6), nullptr});
  }
}

Source Database::spec_in(i64 row) {
  std::optional<Source> found;
  visit_specs({row, row}, [&](const Core& /*core*/, const Source& spec) {
    found = Source::copy_of(spec.name(), spec.bytes());
  });
  if (!found) fail(ErrorCode::Io, "{}: the spec in row {} is gone", connection_.path(), row);
  return *std::move(found);
}

Options Database::defaults_for(const Core& core, const Options& given) const {
  Options options;
  if (!given.text("layout")) options.add("layout", std::string(layout_));
  if (!given.text("base-address") && core.start_address) {
    options.add("base-address", std::to_string(*core.start_address));
  }
  return options;
}

}  // namespace quintet::spinnaker
