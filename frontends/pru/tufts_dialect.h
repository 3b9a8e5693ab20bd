#pragma once

#include <optional>
#include <string_view>

#include "frontends/text.h"

namespace quintet::pru {

// What shows that a script is for the BotSpeak machines of Tufts University, if anything does. Ask
// only of a script that does not compile: these words are not reserved here.
std::optional<std::string_view> sign_of_tufts_dialect(const Text& text);

}  // namespace quintet::pru
