#include "tools/cli/help.h"

#include <algorithm>

#include "frontends/registry.h"

namespace quintet::cli {
namespace {

constexpr size_t kColumns = 80;
constexpr size_t kFlagColumns = 26;

// Prints `label`, and `text` wrapped in a column that starts at `indent`.
void print_row(Output& out, std::string_view label, size_t indent, std::string_view text) {
  std::string line(label);
  if (!label.empty() && label.size() + 2 > indent) out.print("{}\n", std::exchange(line, ""));
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" \n"));
    if (line.size() > indent && line.size() + 1 + word.size() > kColumns) {
      out.print("{}\n", std::exchange(line, ""));
    }
    line.resize(line.size() > indent ? line.size() + 1 : indent, ' ');
    line += word;
    text.remove_prefix(word.size());
    if (text.empty() || text[0] == '\n') out.print("{}\n", std::exchange(line, ""));
    if (!text.empty()) text.remove_prefix(1);
  }
  if (!line.empty()) out.print("{}\n", line);
}

std::string spelling(const Flag& flag) {
  return fmt::format("{}{}{}", flag.spelling(", "), flag.value_name.empty() ? "" : " ",
                     flag.value_name);
}

std::string_view operands(Files files) {
  switch (files) {
    case Files::None: break;
    case Files::One: return " FILE";
    case Files::AtMostOne: return " [FILE]";
    case Files::OneOrMore: return " FILE...";
    case Files::Any: return " [FILE...]";
  }
  return "";
}

}  // namespace

void print_overview(Output& out) {
  constexpr size_t kNameColumns = 12;
  out.write("quintet runs DSG, PCF2, KSASM, PRU Speak and PSC programs.\n\n");
  out.write("Usage: quintet COMMAND [ARGUMENTS]\n       quintet --version\n\nCommands:\n");
  for (const CommandEntry& entry : all_commands()) {
    print_row(out, fmt::format("  {}", entry.name), kNameColumns, entry.build().summary);
  }
  out.write("\nFormats:\n");
  for (const Format* format : all_formats()) {
    std::string text(format->description);
    for (const std::string_view& extension : format->extensions) {
      text.append(&extension == format->extensions.data() ? ": " : ", ").append(extension);
    }
    print_row(out, fmt::format("  {}", format->name), kNameColumns, text);
  }
  out.write("\nExample:\n  quintet run program.ksasm --stats\n\n");
  out.write("'quintet COMMAND --help' lists a command's options.\n");
}

void print_help(const Command& command, Output& out) {
  out.print("Usage: quintet {}{}", command.name, operands(command.files));
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      if (flag.required) out.print(" --{} {}", flag.name, flag.value_name);
    }
  }
  out.write(" [OPTIONS]\n\n");
  print_row(out, "", 0, fmt::format("{}.", command.summary));
  if (!command.description.empty()) print_row(out, "", 0, fmt::format("\n{}", command.description));
  out.print("\nExample{}:\n", command.examples.size() == 1 ? "" : "s");
  for (const std::string_view example : command.examples) out.print("  {}\n", example);
  for (const FlagGroup& group : command.groups) {
    out.print("\n{}:\n", group.title);
    for (const Flag& flag : group.flags) {
      print_row(out, "  " + spelling(flag), kFlagColumns, flag.help);
    }
  }
}

}  // namespace quintet::cli
