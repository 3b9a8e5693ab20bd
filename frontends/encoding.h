#pragma once

#include "frontends/source.h"

namespace quintet {

// The text in the form that Text::content() promises. A source that has that form is not copied.
Source normalize_text(Source source);

}  // namespace quintet
