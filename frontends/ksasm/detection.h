#pragma once

#include <optional>
#include <string_view>

namespace quintet::ksasm {

// Whether the text is certainly KSASM, of any version.
bool looks_like_source(std::string_view text);

// The first word that only KSASM 0.2 has, which replaced this machine with a stack machine. It is a
// view into `text`.
std::optional<std::string_view> find_stack_machine_word(std::string_view text);

}  // namespace quintet::ksasm
