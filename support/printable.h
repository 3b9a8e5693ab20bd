#pragma once

#include <string>
#include <string_view>

namespace quintet {

// Guest text made safe for a terminal: control characters other than newline and tab, and bytes
// that are not UTF-8, are spelled \xNN.
std::string printable(std::string_view bytes);

}  // namespace quintet
