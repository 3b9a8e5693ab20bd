#pragma once

#include "frontends/format.h"

// Finding a format. Link quintet_formats for these.
namespace quintet {

std::span<const Format* const> all_formats();

// Throws an ErrorKind::Usage that lists the choices, as does detect_format().
const Format& format_named(std::string_view name);
// Null if no format has the extension of this file.
const Format* format_with_extension(const std::string& path);
// By the extension, and failing that by the content, if exactly one format recognises it.
const Format& detect_format(const Source& source);

// Null if the format has no such option.
const OptionSpec* find_option(const Format& format, std::string_view name);
// Throws an ErrorKind::Usage for an option that the format does not have.
void check_options(const Format& format, const Options& options);

// For an option that takes one value and was given more.
std::string repeated_option_warning(std::string_view name, size_t times);
void warn_of_repeats(const Format& format, const Options& options, Warnings& warnings);

}  // namespace quintet
