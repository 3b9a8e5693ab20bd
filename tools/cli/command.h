#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "frontends/options.h"
#include "tools/cli/console.h"

// A command is one file: commands/NAME.cpp defines `Command quintet::cli::NAME_command()`.
namespace quintet::cli {

struct Flag {
  // The short form and `separator`, if there is one, and then the long form.
  std::string spelling(std::string_view separator) const {
    const std::string short_form = letter != '\0' ? fmt::format("-{}{}", letter, separator) : "";
    return fmt::format("{}--{}", short_form, name);
  }

  std::string_view name;        // without dashes
  std::string_view value_name;  // empty for a switch
  std::string help;
  bool repeatable = false;
  bool required = false;
  char letter = name == "output" ? 'o' : '\0';  // for a short form, such as -o
};

// Flags under one heading of the help. Of two with one name, the earlier counts.
struct FlagGroup {
  std::string title;
  std::vector<Flag> flags;
  bool for_format = false;  // they go to Arguments::format_options
};

struct Arguments {
  bool has(std::string_view flag) const { return options.text(flag).has_value(); }

  std::vector<std::string> files;
  Options options;  // a switch that was given has an empty value
  Options format_options;
  std::vector<std::string> warnings;
};

enum class Files : u8 { None, One, AtMostOne, OneOrMore, Any };

struct Command {
  std::string_view name;
  std::string_view summary;      // a line for the list of commands
  std::string_view description;  // optional paragraphs for its own help, which wraps them
  Files files = Files::One;
  std::vector<FlagGroup> groups;
  std::vector<std::string_view> examples;  // whole command lines; at least one
  // Returns the exit code. An exception is shown, and gives the code of its kind.
  int (*run)(const Arguments& arguments, Console& console) = nullptr;
};

// Commands are built on demand: a run pays for one.
struct CommandEntry {
  std::string_view name;
  Command (*build)();
};

std::span<const CommandEntry> all_commands();

}  // namespace quintet::cli
