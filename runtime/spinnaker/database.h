#pragma once

#include <functional>
#include <limits>

#include "frontends/options.h"
#include "frontends/source.h"
#include "runtime/spinnaker/sqlite.h"

// ds.sqlite3, in which SpiNNaker's tools from 5.0 to 7.0.0-a5 keep a spec for each core.
namespace quintet::spinnaker {

struct Place {
  // Of "0,0,1", or of a name.
  static std::optional<Place> parse(std::string_view text);
  std::string name() const;  // "0_0_1"
  u64 key() const { return u64{x} << 32 | u64{y} << 16 | processor; }
  bool operator==(const Place&) const = default;

  u16 x = 0, y = 0, processor = 0;
};

struct Core {
  i64 row = 0;
  Place place;
  bool is_system = false;
  std::optional<i64> start_address;  // not known until the core has been loaded
};

// From the first to the last, both included.
struct Rows {
  i64 first = std::numeric_limits<i64>::min();
  i64 last = std::numeric_limits<i64>::max();
};

// Whether the file is meant to be a database, by its name or its first bytes.
bool is_database(const std::string& path);

// It belongs to one thread. Every failure is an ErrorKind::Usage.
class Database {
 public:
  explicit Database(const std::string& path);

  // From the lowest row to the highest.
  Rows rows() const;
  // Visits the cores that have a spec.
  void visit(Rows rows, const std::function<void(const Core&)>& visitor);
  // The same, with a spec that lasts for the call.
  void visit_specs(Rows rows, const std::function<void(const Core&, const Source&)>& visitor);
  Source spec_in(i64 row);

  // The layout and the base address that the database implies, where `given` has none.
  Options defaults_for(const Core& core, const Options& given) const;

 private:
  bool has_table(std::string_view name) const;
  Core core_at(const Query& query) const;

  Connection connection_;
  std::string_view layout_;
  std::optional<Query> specs_;
};

}  // namespace quintet::spinnaker
