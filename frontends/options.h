#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/types.h"

namespace quintet {

// An option that a format understands. The command line, manifests and the C API all use its name.
struct OptionSpec {
  // Load options shape the Program; the others only an Instance. OutputFile names a file to write.
  enum class Role : u8 { Load, Run, OutputFile };

  std::string_view name;  // without dashes; "output" is also -o
  std::string_view value_name;
  std::string_view help;
  Role role = Role::Run;
  bool repeatable = false;
};

// Options as given. A value that does not parse is an ErrorKind::Usage that names the option.
class Options {
 public:
  using Entry = std::pair<std::string, std::string>;

  Options() = default;
  Options(std::initializer_list<Entry> entries) : entries_(entries) {}

  void add(std::string name, std::string value);
  const std::vector<Entry>& entries() const { return entries_; }

  std::optional<std::string_view> text(std::string_view name) const;  // the last one given
  std::vector<std::string_view> all(std::string_view name) const;
  std::optional<u64> number(std::string_view name) const;  // decimal, or hex after 0x
  // The index of the value among `choices`; 0 if it was not given.
  size_t choice(std::string_view name, std::initializer_list<std::string_view> choices) const;

 private:
  std::vector<Entry> entries_;
};

// Decimal, or hex after 0x, with any spaces around it. Empty if it is not that or passes 64 bits.
std::optional<u64> parse_number(std::string_view text);

}  // namespace quintet
