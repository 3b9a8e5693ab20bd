#pragma once

#include <optional>

#include "frontends/format.h"

namespace quintet::pcf2 {

std::shared_ptr<const Program> parse_bristol(Source source, const Limits& limits);

// Also true of the relatives below, so that loading can say what they are.
bool looks_like_bristol(std::string_view text);
// If the text is in a related format that cannot be run, a message that says which.
std::optional<std::string_view> bristol_relative(std::string_view text);
bool is_arithmetic_operation(std::string_view operation);

}  // namespace quintet::pcf2
