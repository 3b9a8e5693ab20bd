#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "support/types.h"

struct sqlite3;
struct sqlite3_stmt;

// As much of SQLite as reading one table needs. The library is loaded on first use, so commands
// that open no database neither wait for it nor need it. Every failure is an ErrorKind::Usage.
namespace quintet::spinnaker {

// A read-only view of a database as it was when first read. It belongs to one thread.
class Connection {
 public:
  // Queries can read the schema and `table`, and nothing else, not even by way of a view.
  Connection(std::string path, const char* table);

  const std::string& path() const { return path_; }
  [[noreturn]] void fail_as_damaged(std::string_view how) const;

 private:
  friend class Query;
  struct Closer {
    void operator()(sqlite3* handle) const;
  };

  void check(int code) const;

  std::string path_;
  std::unique_ptr<sqlite3, Closer> handle_;
};

class Query {
 public:
  Query(const Connection& connection, const char* sql);

  // Starts afresh, with these values for the parameters.
  void bind(std::initializer_list<i64> values);
  bool next_row();

  // Empty for NULL. Any other type means that the database is damaged.
  std::optional<i64> integer(int column) const;
  // Of a blob or a text. Valid until the next row.
  Bytes bytes(int column) const;

 private:
  struct Finalizer {
    void operator()(sqlite3_stmt* statement) const;
  };

  const Connection& connection_;
  std::unique_ptr<sqlite3_stmt, Finalizer> statement_;
};

}  // namespace quintet::spinnaker
