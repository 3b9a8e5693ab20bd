#include "frontends/pru/plan.h"

#include <algorithm>

namespace quintet::pru {

const Line* Plan::line_at(u32 script, u32 offset) const {
  const std::vector<u32>& own = scripts[script].lines;
  const auto found =
      std::ranges::lower_bound(own, offset, {}, [&](u32 i) { return lines[i].offset; });
  return found != own.end() && lines[*found].offset == offset ? &lines[*found] : nullptr;
}

std::string Plan::describe(u32 script, u32 offset) const {
  const Line* line = line_at(script, offset);
  return line != nullptr ? fmt::format("{}:{}", file, line->number)
                         : fmt::format("{}: word {}", file, offset);
}

Error Plan::error_in_script(u32 script, u32 offset, std::string_view why) const {
  const Line* line = line_at(script, offset);
  return {ErrorKind::Program,
          fmt::format("{}: {}", describe(script, offset), why),
          {file, line != nullptr ? line->number : 0, 0, offset}};
}

std::vector<const Symbol*> Plan::symbols_at(u32 action) const {
  const auto era = static_cast<u32>(std::ranges::lower_bound(aborts, action) - aborts.begin());
  std::vector<const Symbol*> visible;
  for (auto symbol = std::ranges::lower_bound(symbols, era, {}, &Symbol::era);
       symbol != symbols.end() && symbol->era == era; ++symbol) {
    const auto earlier = std::ranges::find(visible, symbol->name, &Symbol::name);
    if (earlier != visible.end()) {
      if (symbol->bound_at > action) continue;
      visible.erase(earlier);
    }
    visible.push_back(&*symbol);
  }
  return visible;
}

}  // namespace quintet::pru
