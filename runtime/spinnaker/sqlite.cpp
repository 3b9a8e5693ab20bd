#include "runtime/spinnaker/sqlite.h"

#include <dlfcn.h>
#include <sqlite3.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cctype>

#include "frontends/dsg/spec.h"
#include "support/stream.h"

namespace quintet::spinnaker {
namespace {

// clang-format off
#define QUINTET_SQLITE_FUNCTIONS(X)                                                               \
  X(bind_int64) X(busy_timeout) X(close) X(column_blob) X(column_bytes) X(column_int64)           \
  X(column_name) X(column_type) X(config) X(errstr) X(exec) X(finalize) X(open_v2) X(prepare_v2)  \
  X(reset) X(set_authorizer) X(step)
// clang-format on

struct Library {
  Library() {
    constexpr const char* kFile = "libsqlite3.so.0";
    const bool is_the_hosts = dlopen(kFile, RTLD_LAZY | RTLD_NOLOAD) != nullptr;
    void* const handle = dlopen(kFile, RTLD_LAZY | RTLD_LOCAL);
    const auto require = [](void* found) {
      if (found != nullptr) return found;
      fail(ErrorKind::Usage, "reading a database needs SQLite (Debian's libsqlite3-0): {}",
           dlerror());
    };
    require(handle);
#define QUINTET_FIND(name) \
  name = reinterpret_cast<decltype(name)>(require(dlsym(handle, "sqlite3_" #name)));
    QUINTET_SQLITE_FUNCTIONS(QUINTET_FIND)
#undef QUINTET_FIND
    // Its counters of memory would make threads take turns, but a host may want them.
    if (!is_the_hosts) config(SQLITE_CONFIG_MEMSTATUS, 0);
  }

// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is being declared
#define QUINTET_POINTER(name) decltype(&sqlite3_##name) name;
  QUINTET_SQLITE_FUNCTIONS(QUINTET_POINTER)
#undef QUINTET_POINTER
};

const Library& sqlite() {
  static const Library kLibrary;
  return kLibrary;
}

int allow_one_table(void* table, int action, const char* name, const char* /*column*/,
                    const char* /*database*/, const char* /*view*/) {
  const bool allowed = action != SQLITE_READ || strcasecmp(name, "sqlite_master") == 0 ||
                       strcasecmp(name, static_cast<const char*>(table)) == 0;
  return allowed ? SQLITE_OK : SQLITE_DENY;
}

std::string uri_of(const std::string& path) {
  std::string uri = "file:";
  for (const u8 byte : path) {
    uri += std::isalnum(byte) != 0 ? std::string(1, byte) : fmt::format("%{:02x}", byte);
  }
  return uri;
}

}  // namespace

Connection::Connection(std::string path, const char* table) : path_(std::move(path)) {
  constexpr size_t kPageSizeAt = 16, kWriteVersionAt = 18;
  const std::string header = read_start(path_, kWriteVersionAt + 1);
  const Bytes start(reinterpret_cast<const u8*>(header.data()), header.size());
  if (start.size() <= kWriteVersionAt || !dsg::is_sqlite_database(start)) {
    fail_as_damaged("it does not start as an SQLite file does");
  }
  // SQLite would take the missing end of a last page for zeros. A page size of 1 stands for 65,536.
  const u32 page_size = start[kPageSizeAt] << 8 | start[kPageSizeAt + 1] << 16;
  struct stat file {};
  if (stat(path_.c_str(), &file) == 0 && (page_size == 0 || file.st_size % page_size != 0)) {
    fail_as_damaged("its size is not a whole number of pages");
  }

  // Even a reader of a database in write-ahead mode makes files beside it, unless it is told that
  // nobody is writing. With no log there, nobody is.
  const bool is_idle = start[kWriteVersionAt] == 2 && access((path_ + "-wal").c_str(), F_OK) != 0;
  sqlite3* handle = nullptr;
  const int opened =
      sqlite().open_v2((uri_of(path_) + (is_idle ? "?immutable=1" : "")).c_str(), &handle,
                       SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
  handle_.reset(handle);
  check(opened);
  constexpr int kPatienceMilliseconds = 5000;
  sqlite().busy_timeout(handle, kPatienceMilliseconds);
  // One transaction takes one lock for all queries. Rows are read once, so few pages are kept.
  check(sqlite().exec(handle,
                      "PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON;"
                      "PRAGMA cache_size = 32; BEGIN",
                      nullptr, nullptr, nullptr));
  check(sqlite().set_authorizer(handle, allow_one_table, const_cast<char*>(table)));
}

void Connection::Closer::operator()(sqlite3* handle) const { sqlite().close(handle); }

void Connection::fail_as_damaged(std::string_view how) const {
  fail(ErrorCode::Io, "{}: the database is damaged: {}", path_, how);
}

void Connection::check(int code) const {
  if (code == SQLITE_OK) return;
  if (code == SQLITE_NOMEM) throw std::bad_alloc();
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) fail_as_damaged(sqlite().errstr(code));
  fail(ErrorCode::Io, "cannot read {}: {}", path_,
       code == SQLITE_ERROR ? "its tables are not those of SpiNNaker's ds.sqlite3"
                            : sqlite().errstr(code));
}

Query::Query(const Connection& connection, const char* sql) : connection_(connection) {
  sqlite3_stmt* statement = nullptr;
  connection.check(sqlite().prepare_v2(connection.handle_.get(), sql, -1, &statement, nullptr));
  statement_.reset(statement);
}

void Query::Finalizer::operator()(sqlite3_stmt* statement) const { sqlite().finalize(statement); }

void Query::bind(std::initializer_list<i64> values) {
  sqlite().reset(statement_.get());  // it would only repeat the last step's error
  int parameter = 0;
  for (const i64 value : values) {
    connection_.check(sqlite().bind_int64(statement_.get(), ++parameter, value));
  }
}

bool Query::next_row() {
  const int code = sqlite().step(statement_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) connection_.check(code);
  return code == SQLITE_ROW;
}

std::optional<i64> Query::integer(int column) const {
  const int type = sqlite().column_type(statement_.get(), column);
  if (type == SQLITE_NULL) return std::nullopt;
  if (type != SQLITE_INTEGER) {
    connection_.fail_as_damaged(
        fmt::format("a row's {} is no integer", sqlite().column_name(statement_.get(), column)));
  }
  return sqlite().column_int64(statement_.get(), column);
}

Bytes Query::bytes(int column) const {
  const auto* start = static_cast<const u8*>(sqlite().column_blob(statement_.get(), column));
  return {start, static_cast<size_t>(sqlite().column_bytes(statement_.get(), column))};
}

}  // namespace quintet::spinnaker
