// The one file that includes CLI11, which is slow to compile.
#include "tools/cli/parser.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "frontends/registry.h"
#include "frontends/text.h"

namespace quintet::cli {
namespace {

struct Binding {
  const Flag* flag;
  bool for_format;
  const CLI::Option* option;
};

const CLI::Option* declare(CLI::App& app, const Flag& flag) {
  const std::string names = flag.spelling(",");
  if (flag.value_name.empty()) return app.add_flag(names)->disable_flag_override();
  return app.add_option(names)
      ->type_name(std::string(flag.value_name))
      ->required(flag.required)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

std::vector<Binding> declare_all(CLI::App& app, const Command& command) {
  std::vector<Binding> bindings;
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      const auto same_name = [&](const Binding& other) { return other.flag->name == flag.name; };
      if (std::ranges::any_of(bindings, same_name)) continue;
      bindings.push_back({&flag, group.for_format, declare(app, flag)});
    }
  }
  return bindings;
}

// CLI11 wants the words last first. It would give "--name=" the next word as its value, and read
// "-o=name" as the file "=name".
std::vector<std::string> for_cli11(std::span<const char* const> words) {
  std::vector<std::string> respelled;
  for (const std::string_view word : words) {
    const size_t equals = word.find('=');
    if (word.starts_with("-o=") || (word.starts_with("--") && equals == word.size() - 1)) {
      respelled.emplace_back(word.substr(0, equals));
      respelled.emplace_back(word.substr(equals + 1));
    } else {
      respelled.emplace_back(word);
    }
  }
  std::ranges::reverse(respelled);
  return respelled;
}

[[noreturn]] void refuse(const Command& command, std::string message) {
  Error error(ErrorKind::Usage, std::move(message));
  error.detail = fmt::format("See 'quintet {} --help'.", command.name);
  throw Error(error);
}

[[noreturn]] void refuse_flag(const Command& command, std::span<const Binding> bindings,
                              std::string_view word) {
  std::vector<std::string> names;
  names.reserve(bindings.size());
  for (const Binding& binding : bindings) names.push_back(fmt::format("--{}", binding.flag->name));
  const std::vector<std::string_view> known(names.begin(), names.end());
  word = word.substr(0, word.find('='));
  refuse(command,
         fmt::format("{} has no option {}{}", command.name, word, suggestion(word, known)));
}

void check_file_count(const Command& command, std::span<const std::string> files) {
  const Files wanted = command.files;
  if (files.empty() && (wanted == Files::One || wanted == Files::OneOrMore)) {
    refuse(command, fmt::format("{} needs a file", command.name));
  }
  if (!files.empty() && wanted == Files::None) {
    refuse(command, fmt::format("{} takes no file, but was given '{}'", command.name, files[0]));
  }
  if (files.size() > 1 && (wanted == Files::One || wanted == Files::AtMostOne)) {
    refuse(command, fmt::format("{} takes one file, but was given '{}' and '{}'", command.name,
                                files[0], files[1]));
  }
}

}  // namespace

std::optional<Arguments> parse_arguments(const Command& command,
                                         std::span<const char* const> words) {
  CLI::App app;
  // Files are collected as extras, so that an unknown flag can be met with a suggestion.
  app.allow_extras();
  const std::vector<Binding> bindings = declare_all(app, command);
  const auto end_of_flags = std::find(words.begin(), words.end(), std::string_view("--"));
  try {
    app.parse(for_cli11({words.begin(), end_of_flags}));
  } catch (const CLI::CallForHelp&) {
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    refuse(command, error.what());
  }

  Arguments arguments;
  arguments.files = app.remaining();
  for (const std::string& word : arguments.files) {
    if (word.size() > 1 && word[0] == '-') refuse_flag(command, bindings, word);
  }
  if (end_of_flags != words.end()) {
    arguments.files.insert(arguments.files.end(), end_of_flags + 1, words.end());
  }
  check_file_count(command, arguments.files);

  for (const Binding& binding : bindings) {
    Options& options = binding.for_format ? arguments.format_options : arguments.options;
    std::span<const std::string> values = binding.option->results();
    if (values.size() > 1 && !binding.flag->repeatable) {
      arguments.warnings.push_back(repeated_option_warning(binding.flag->name, values.size()));
      values = values.last(1);
    }
    for (const std::string& value : values) {
      options.add(std::string(binding.flag->name), binding.flag->value_name.empty() ? "" : value);
    }
  }
  return arguments;
}

}  // namespace quintet::cli
