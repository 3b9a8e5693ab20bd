#include "frontends/registry.h"

#include <algorithm>

#include "frontends/encoding.h"
#include "frontends/text.h"

namespace quintet {
namespace {

std::string format_names() {
  std::string names;
  for (const Format* format : all_formats()) {
    names.append(names.empty() ? "" : ", ").append(format->name);
  }
  return names;
}

const Format* format_by_content(Bytes content) {
  const Format* match = nullptr;
  for (const Format* format : all_formats()) {
    if (format->recognizes == nullptr || !format->recognizes(content)) continue;
    if (match != nullptr) return nullptr;
    match = format;
  }
  return match;
}

}  // namespace

const Format& format_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Format* format : all_formats()) {
    if (format->name == name) return *format;
    names.push_back(format->name);
  }
  fail(ErrorKind::Usage, "unknown format '{}'; the choices are {}{}", name, format_names(),
       suggestion(name, names));
}

const Format* format_with_extension(const std::string& path) {
  const std::string extension = Source(path, {}, nullptr).extension();
  for (const Format* format : all_formats()) {
    if (std::ranges::count(format->extensions, extension) != 0) return format;
  }
  return nullptr;
}

const Format& detect_format(const Source& source) {
  const Format* format = format_with_extension(source.name());
  if (format == nullptr) format = format_by_content(source.bytes());
  if (format == nullptr) format = format_by_content(normalize_text(source).bytes());
  if (format != nullptr) return *format;
  fail(ErrorKind::Usage, "{}: cannot tell the format; give --format with one of {}", source.name(),
       format_names());
}

const OptionSpec* find_option(const Format& format, std::string_view name) {
  const auto found = std::ranges::find(format.options, name, &OptionSpec::name);
  return found == format.options.end() ? nullptr : &*found;
}

void check_options(const Format& format, const Options& options) {
  for (const Options::Entry& entry : options.entries()) {
    if (find_option(format, entry.first) != nullptr) continue;
    std::string known;
    for (const OptionSpec& option : format.options) {
      known.append(known.empty() ? "; it has --" : ", --").append(option.name);
    }
    fail(ErrorKind::Usage, "the {} format has no option --{}{}", format.name, entry.first, known);
  }
}

// It never shows the values, which may be secrets.
std::string repeated_option_warning(std::string_view name, size_t times) {
  return fmt::format("--{} is given {} times, and only the last counts{}", name, times,
                     name == "bob" || name == "input" ? "; a list has commas, as in 2,4" : "");
}

void warn_of_repeats(const Format& format, const Options& options, Warnings& warnings) {
  for (const OptionSpec& option : format.options) {
    const size_t times = option.repeatable ? 0 : options.all(option.name).size();
    if (times > 1) warnings.push_back(repeated_option_warning(option.name, times));
  }
}

}  // namespace quintet
